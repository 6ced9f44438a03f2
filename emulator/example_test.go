package emulator_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"meshmend/emulator"
)

// A relay crashes, and the node before it finds another way to the proxy.
func ExampleRun() {
	c := emulator.Defaults()
	c.Duration = 30 * time.Second
	for _, id := range []string{"sensor", "relay", "spare", "proxy", "valve"} {
		c.Nodes = append(c.Nodes, emulator.Node{ID: id, Proxy: id == "proxy", Battery: 3600})
	}
	for _, pair := range [][2]string{{"sensor", "relay"}, {"relay", "proxy"}, {"sensor", "spare"}, {"spare", "proxy"}, {"proxy", "valve"}} {
		c.Links = append(c.Links, emulator.Link{A: pair[0], B: pair[1], PDR: 1, Back: 1})
	}
	c.Flows = []emulator.Flow{{
		Name: "temp", Source: "sensor", Consumer: "valve", Rate: 2,
		Proxy: "proxy", Path: []string{"sensor", "relay", "proxy", "valve"},
	}}
	c.Faults = []string{"at 10s crash relay(temp)"}

	result, err := emulator.Run(context.Background(), c, emulator.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, repair := range result.Repairs {
		fmt.Println(repair.Old, "became", repair.New, "by", repair.Method)
	}
	// Output: [sensor relay proxy valve] became [sensor spare proxy valve] by replace
}
