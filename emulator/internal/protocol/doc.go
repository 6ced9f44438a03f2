// Package protocol is what every node runs: the DistrDataFwd of Raptis, Passarella and Conti, as one
// state machine whose Options give the four strategies. It does no I/O and has no clock or
// randomness of its own.
//
// The caller owns a Node and its Output, and must:
//
//   - keep Node.Battery current, and charge it whenever TakeExchange says so;
//   - call Receive for each frame, Obey for each directive of the controller, and Tick whenever
//     the time that Wake returns has come, all in order of time;
//   - take each frame from NextFrame, transmit the frames in that order, and report each one's
//     outcome to Sent in that order. A Quiet frame that succeeds at once may be reported late,
//     as long as that is before any other call;
//   - empty the Output, carry its statuses to the controller, and keep its flash writes for the
//     next boot.
package protocol
