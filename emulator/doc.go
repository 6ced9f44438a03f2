// Package emulator runs a plant: a factory's wireless sensor network whose nodes mend their own paths.
//
// A [Config] describes the plant, its flows and its faults. [Check] reports on its first plan, and
// [Run] emulates it frame by frame in virtual time. A Config and its seed decide the whole run:
// the nodes may live in this process, in a process each, or on workers, at any speed, and the
// recording is the same to the byte.
//
// A node's process is this same program started again, so a program that sets
// [Options.Processes] or calls [Work] must call [NodeMain] before anything else.
//
// With [Options.Live], other programs watch and command the plant through package bus.
package emulator
