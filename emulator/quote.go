package emulator

import "meshmend/emulator/internal/fault"

// QuoteName returns a node's id or a flow's name as it is written in a fault line: in double
// quotes where it would otherwise be read as something else.
func QuoteName(name string) string { return fault.Target{Name: name}.String() }
