package node

import _ "unsafe" // for go:linkname

//go:linkname sampledFile github.com/nats-io/nats-server/v2/server/pse.procStatFile
var sampledFile string

// stopSampling lets an idle node sleep. Merely importing the NATS server starts a timer that reads
// the process's CPU use every second, which in a thousand nodes takes a fifth of a core.
// It has no switch, but ends at the first file that it cannot read.
func stopSampling() { sampledFile = "" }
