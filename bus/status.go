package bus

// Status is what is true of a live plant besides its State. None of it is in a recording.
type Status struct {
	Plant string `json:"plant"`
	// Run tells this run from any other under the same name.
	Run string `json:"run"`
	// Starting is true until every node has booted, which takes a while with many processes.
	// The plant may have a State by then, but its clock stands and it takes no command.
	Starting bool `json:"starting"`
	Paused   bool `json:"paused"`
	// Speed is the emulated seconds asked for in each second of the wall clock, or FullSpeed.
	Speed float64 `json:"speed"`
	// Finished is true once the run has ended, and Error says why if it broke.
	Finished bool   `json:"finished"`
	Error    string `json:"error,omitempty"`
	// PID is the plant's own process.
	PID int `json:"pid"`
	// PIDs holds, by node id, the process of each node that has one, on the machine that hosts it.
	PIDs map[string]int `json:"pids,omitempty"`
}

// The speeds of a plant: FullSpeed, or from MinSpeed to MaxSpeed.
const (
	FullSpeed = 0
	MinSpeed  = 0.001
	MaxSpeed  = 1e6
)

// The bodies of requests. A pointer tells a field that is missing from one that is zero.
type (
	faultRequest struct {
		Fault string `json:"fault"`
	}
	acknowledgeRequest struct {
		Alarm *int `json:"alarm"`
	}
	shelveRequest struct {
		Alarm *int     `json:"alarm"`
		For   *Seconds `json:"for_s"`
	}
	speedRequest struct {
		Speed *float64 `json:"speed"`
	}
)

// maxRequest bounds the body of a command or query.
const maxRequest = 64 << 10

func errTooLarge(size int) error {
	return errorf(ErrInvalid, "the request has %d bytes, and the limit is %d", size, maxRequest)
}

// The codes of error replies.
const (
	codeInvalid     = "400"
	codeTooLarge    = "413"
	codeUnavailable = "503"
)
