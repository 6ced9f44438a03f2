// Meshmend is an operations console over an emulated factory sensor network that mends its own paths.
package main

import (
	"os"

	"meshmend/console"
)

func main() {
	os.Exit(console.Main(os.Args[1:]))
}
