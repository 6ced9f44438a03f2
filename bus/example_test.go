package bus_test

import (
	"fmt"
	"log"
	"strings"

	"meshmend/bus"
)

// Folding the events of a recording gives the state of the plant at its end.
func ExampleReader() {
	recording := strings.NewReader(`{"version":1,"scenario":{"name":"bay"}}
{"t":0,"kind":"plant","state":{"nodes":[{"id":"a","state":"up"},{"id":"b","state":"up"}]}}
{"t":20,"kind":"node","text":"b crashed","node":{"id":"b","state":"down"}}
`)
	reader, err := bus.NewReader(recording)
	if err != nil {
		log.Fatal(err)
	}
	var state bus.State
	for event, err := reader.Next(); err == nil; event, err = reader.Next() {
		state.Apply(event)
	}
	for _, node := range state.Nodes {
		fmt.Printf("at %g s, %s is %s\n", state.Emulated, node.ID, node.State)
	}
	// Output:
	// at 20 s, a is up
	// at 20 s, b is down
}
