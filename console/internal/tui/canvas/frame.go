package canvas

import (
	"image"
	"slices"

	"meshmend/console/internal/tui/theme"
)

// The arms of a box character.
const (
	armUp = 1 << iota
	armDown
	armLeft
	armRight
)

// joints is indexed by a set of arms.
var joints = []rune(" ╵╷│╴╯╮┤╶╰╭├─┴┬┼")

// Frame draws a border on the outermost cells of r, and joins it to the borders that it meets.
func (c Canvas) Frame(r image.Rectangle, style theme.Style) {
	join := func(x, y, arms int) {
		c.Set(x, y, joints[arms|max(slices.Index(joints, c.At(x, y)), 0)], style)
	}
	left, top, right, bottom := r.Min.X, r.Min.Y, r.Max.X-1, r.Max.Y-1
	for x := left + 1; x < right; x++ {
		join(x, top, armLeft|armRight)
		join(x, bottom, armLeft|armRight)
	}
	for y := top + 1; y < bottom; y++ {
		join(left, y, armUp|armDown)
		join(right, y, armUp|armDown)
	}
	join(left, top, armDown|armRight)
	join(right, top, armDown|armLeft)
	join(left, bottom, armUp|armRight)
	join(right, bottom, armUp|armLeft)
}
