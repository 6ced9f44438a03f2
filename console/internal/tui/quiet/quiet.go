// Package quiet stops bubbletea from querying the terminal in its package init, which would stall
// every command for five seconds on a terminal that never answers. Import it for its effect.
package quiet

import (
	_ "github.com/charmbracelet/bubbletea" // so that its init has run before ours

	"meshmend/console/internal/tui/quiet/hush"
)

func init() { hush.Restore() }
