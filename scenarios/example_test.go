package scenarios_test

import (
	"context"
	"fmt"
	"log"

	"meshmend/emulator"
	"meshmend/scenarios"
)

// A scenario gives a Config, which may be changed before it is run and judged.
func Example() {
	s, err := scenarios.Load("relay-crash", scenarios.Overrides{})
	if err != nil {
		log.Fatal(err)
	}
	for _, strategy := range []string{"pdd", "distr+"} {
		c := s.Config()
		c.Strategy, c.Expect = strategy, []string{"path(temp) avoids n9"}
		result, err := scenarios.Run(context.Background(), c, emulator.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(strategy, "passed:", scenarios.Passed(result))
	}
	// Output:
	// pdd passed: false
	// distr+ passed: true
}
