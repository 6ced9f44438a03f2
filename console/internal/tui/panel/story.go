package panel

import (
	"fmt"
	"slices"

	"meshmend/bus"
	"meshmend/console/internal/show"
	"meshmend/console/internal/tui/canvas"
	"meshmend/console/internal/tui/scene"
	"meshmend/console/internal/tui/theme"
)

type story struct {
	page
	s *scene.Scene
	// shown is the repair and step that the page was last scrolled to. The operator's own
	// scrolling holds until they change.
	shown [2]int
}

// Story returns the panel that tells a repair: what failed, who noticed, which candidates were
// weighed and why one won, and what it cost.
func Story(s *scene.Scene) scene.Panel { return &story{s: s} }

func (p *story) Title() string { return "Story" }

func (p *story) Note() canvas.Line {
	if r := p.s.RepairNumbered(p.s.Repair); r != nil {
		return muted(fmt.Sprintf("repair %d: %s", r.ID, r.Flow))
	}
	return nil
}

func (p *story) Subject() scene.Subject { return scene.Subject{Node: p.s.Node, Peer: p.s.Peer} }

func (p *story) Bindings() []scene.Binding {
	turn := func(key string) {
		history := p.s.History()
		at := slices.IndexFunc(history, func(r *bus.Repair) bool { return r.ID == p.s.Repair })
		if at += map[string]int{"left": 1, "h": 1, "right": -1, "l": -1}[key]; at >= 0 && at < len(history) {
			p.s.SelectRepair(history[at].ID)
		}
	}
	return append(p.scrolling(),
		scene.Bind("←→ h l", "earlier, later repair", turn, "left", "right", "h", "l").Hinted("other repairs", 4),
		scene.Key("enter", "play it on the map", func() { p.s.Play(p.s.Repair) }).Hinted("play", 4),
	)
}

func (p *story) Draw(c canvas.Canvas) {
	p.begin(c)
	r := p.s.RepairNumbered(p.s.Repair)
	if r == nil {
		p.write(muted("No repair yet. When a relay or a link in use fails, this panel tells how its neighbours mend the path."), 0)
		p.draw(c)
		return
	}
	current, _, playing := p.s.Playing()
	keep := p.tell(r, false)
	if len(p.lines) > c.H {
		p.begin(c)
		keep = p.tell(r, true)
	}
	if !playing {
		current, keep = -1, 0
	}
	if now := [2]int{r.ID, current}; now != p.shown {
		p.shown, p.top = now, keep-c.H
	}
	p.draw(c)
}

// tell writes the story, and returns how many lines it takes up to the step being played.
// Where it is too long to see whole, the choice and its reason go into the summary as well.
func (p *story) tell(r *bus.Repair, tooLong bool) (keep int) {
	p.headline(r)
	for _, step := range slices.Backward(r.Steps) {
		if tooLong && step.Kind == "choose" {
			p.write(muted("why ").Add(theme.Bold, p.s.Brief(step.Text)), 4)
			break
		}
	}
	p.path("was ", r.Old, r.New, theme.Repair)
	if len(r.New) > 0 {
		p.path("now ", r.New, r.Old, theme.Accent)
	}
	if p.height >= len(p.lines)+len(r.Steps)+4 {
		p.write(nil, 0)
	}
	current, _, playing := p.s.Playing()
	for i, step := range r.Steps {
		if p.step(r, step, playing && i == current, playing && i > current); i == current {
			keep = len(p.lines)
		}
	}
	return keep
}

var methods = map[string]string{
	"direct": "by a direct link", "replace": "by one replacement", "aodv": "by a local search", "controller": "by the controller",
}

func (p *story) headline(r *bus.Repair) {
	headline := canvas.Styled(theme.Bold, p.s.Brief(r.Cause)).Add(theme.Muted, " at "+scene.Clock(r.Fault)+". ")
	if r.Restored == 0 {
		headline = headline.Add(theme.Warning|theme.Bold, "Not restored yet.")
	} else {
		headline = headline.Add(theme.Plain, "Restored in "+show.Span(r.Restored-r.Fault)+" "+methods[r.Method]).
			Add(theme.Muted, fmt.Sprintf(": %s, %s.", show.Plural(r.Messages, "message"), show.Energy(r.EnergyJ)))
	}
	p.write(headline, 0)
}

// path picks out the nodes that the other path lacks. One too long for a line is cut down to
// the part that differs.
func (p *story) path(caption string, path, other []string, ink theme.Style) {
	from, to := 0, len(path)
	if canvas.Width(caption+p.s.Route(path, " ▸ ")) > p.width && len(other) > 0 {
		shorter := min(len(path), len(other))
		for from+1 < shorter && slices.Equal(path[:from+2], other[:from+2]) {
			from++
		}
		for tail := 2; from+tail < shorter && slices.Equal(path[len(path)-tail:], other[len(other)-tail:]); tail++ {
			to--
		}
	}
	line := muted(caption)
	if from > 0 {
		line = line.Add(theme.Muted, "… ")
	}
	for i, id := range path[from:to] {
		if i > 0 {
			line = line.Add(theme.Muted, " ▸ ")
		}
		style := theme.Plain
		if len(other) > 0 && !slices.Contains(other, id) {
			style = ink | theme.Bold
		}
		line = line.Add(style, p.s.Short(id))
	}
	if to < len(path) {
		line = line.Add(theme.Muted, " …")
	}
	p.write(line, len(caption))
}

func (p *story) step(r *bus.Repair, step bus.Step, current, ahead bool) {
	marker, style := " ", theme.Plain
	switch {
	case current:
		marker, style = "▸", theme.Repair|theme.Bold
	case ahead:
		style = theme.Muted
	case step.Kind == "choose":
		style = theme.Bold
	case step.Kind == "give_up":
		style = theme.Warning
	}
	since := step.T - r.Fault
	offset := fmt.Sprintf("+%.0f ms", 1000*since)
	if since >= 1 {
		offset = "+" + show.Span(since)
	}
	p.write(muted(fmt.Sprintf("%7s", offset)).Add(style, marker+p.s.Brief(step.Text)), 8)
}
