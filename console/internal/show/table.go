package show

import (
	"strings"

	"github.com/charmbracelet/x/ansi"
)

// Table lines up rows of text. It makes every cell safe, and measures cells as a terminal does,
// which text/tabwriter does not. The zero value is a table with no header.
type Table struct {
	rows  [][]string
	right []bool
}

// NewTable starts a table with a header. A title that begins with ">" aligns its column right.
func NewTable(titles ...string) *Table {
	t := &Table{right: make([]bool, len(titles))}
	header := make([]string, len(titles))
	for i, title := range titles {
		header[i], t.right[i] = strings.CutPrefix(title, ">")
	}
	t.Row(header...)
	return t
}

// Row adds a row.
func (t *Table) Row(cells ...string) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = Safe(cell)
	}
	t.rows = append(t.rows, row)
}

// String returns the table, each line ending in a line feed.
func (t *Table) String() string {
	widths := t.widths()
	var b strings.Builder
	for _, row := range t.rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			pad := strings.Repeat(" ", widths[i]-ansi.StringWidth(cell))
			if i < len(t.right) && t.right[i] {
				cells[i] = pad + cell
			} else {
				cells[i] = cell + pad
			}
		}
		b.WriteString(strings.TrimRight(strings.Join(cells, "  "), " "))
		b.WriteByte('\n')
	}
	return b.String()
}

func (t *Table) widths() []int {
	var widths []int
	for _, row := range t.rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], ansi.StringWidth(cell))
		}
	}
	return widths
}

// Len counts the rows, the header included.
func (t *Table) Len() int { return len(t.rows) }
