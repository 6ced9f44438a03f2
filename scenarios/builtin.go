package scenarios

import (
	"embed"
	"fmt"
	"slices"

	"meshmend/scenarios/internal/spec"
	"meshmend/scenarios/internal/text"
)

var (
	//go:embed builtin
	builtinFiles embed.FS
	//go:embed schema.json
	schema string
)

// The built-in scenarios, in the order in which a newcomer should meet them.
var (
	builtinPlants = []string{"demo", "paper", "bench-18", "bench-1000"}
	builtinDrills = []string{
		"relay-crash", "flat-battery", "welder", "lost-proxy", "flapping-link",
		"partition", "double-failure", "controller-outage", "rolling-reboot", "cascade",
	}
)

// Builtin describes a scenario that ships inside the program.
type Builtin struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	// Drill is true of a scenario with expect lines.
	Drill bool `json:"drill"`
}

// Builtins lists the built-in scenarios: the plants, then the drills.
func Builtins() []Builtin {
	var list []Builtin
	for _, name := range builtinNames() {
		source, _ := BuiltinText(name) // A test loads every one.
		list = append(list, Builtin{name, spec.Description(source), slices.Contains(builtinDrills, name)})
	}
	return list
}

// BuiltinText returns the YAML of a built-in scenario.
func BuiltinText(name string) ([]byte, error) {
	switch {
	case slices.Contains(builtinPlants, name):
		return builtinFiles.ReadFile("builtin/" + name + ".yaml")
	case slices.Contains(builtinDrills, name):
		return builtinFiles.ReadFile("builtin/drills/" + name + ".yaml")
	}
	return nil, fmt.Errorf("no built-in scenario %q%s", name, text.HintOrList(name, builtinNames()))
}

func builtinNames() []string { return slices.Concat(builtinPlants, builtinDrills) }

// Schema returns the JSON Schema of scenario files, for editors.
func Schema() []byte { return []byte(schema) }
