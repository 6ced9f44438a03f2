package console_test

import (
	"fmt"

	"meshmend/console"
)

// Main takes what a user would type after "meshmend", and returns the exit status.
func ExampleMain() {
	status := console.Main([]string{"check", "no-such-plant.yaml"})
	fmt.Println("exit status", status)
	// Output: exit status 2
}
