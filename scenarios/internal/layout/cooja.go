package layout

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"

	"meshmend/emulator"
	"meshmend/scenarios/internal/text"
)

// coojaMote is a <mote> of the simulation. Each of its interfaces has an <interface_config>.
type coojaMote struct {
	Interfaces []struct {
		Class string `xml:",chardata"`
		ID    string `xml:"id"`
		X     string `xml:"x"`
		Y     string `xml:"y"`
		Z     string `xml:"z"`
		Pos   struct {
			X string `xml:"x,attr"`
			Y string `xml:"y,attr"`
			Z string `xml:"z,attr"`
		} `xml:"pos"`
	} `xml:"interface_config"`
}

// coojaEdge is an <edge> of a DirectedGraphMedium. Early files have the receiver as the text of
// <dest>, and the ratio beside it.
type coojaEdge struct {
	Source string `xml:"source"`
	Ratio  string `xml:"ratio"`
	Dest   struct {
		Text  string `xml:",chardata"`
		Radio string `xml:"radio"`
		Ratio string `xml:"ratio"`
	} `xml:"dest"`
	line int
}

// cooja reads a simulation file of Contiki's simulator. Scripts and commands in it are only skipped.
type cooja struct {
	*reader
	// source knows the line; decoder reads from it through Token, which follows the path.
	source, decoder *xml.Decoder
	path            []string

	medium     string
	mediumLine int
	edges      []coojaEdge
	txRatio    float64
	rxRatio    float64
	hasRange   bool
	unnamed    tally
}

func (r *reader) readCooja(s string) error {
	c := &cooja{reader: r, source: xml.NewDecoder(strings.NewReader(s)), txRatio: 1, rxRatio: 1}
	c.source.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	c.decoder = xml.NewTokenDecoder(c)
	r.Positioned = true
	if err := c.walk(); err != nil {
		var placed *text.Error
		var syntax *xml.SyntaxError
		switch {
		case errors.As(err, &placed):
			return placed
		case errors.As(err, &syntax):
			return r.errorf(c.line(), "not valid XML: %s", syntax.Msg)
		}
		return r.errorf(c.line(), "not valid XML: %v", err)
	}
	if len(r.Nodes) == 0 {
		return r.errorf(0, "the simulation holds no motes")
	}
	r.report(c.unnamed, "mote", "without an id, named by place in the file")
	return c.link()
}

func (c *cooja) line() int {
	line, _ := c.source.InputPos()
	return line
}

// Token passes on the file's tokens, keeping the path and bounding its depth.
func (c *cooja) Token() (xml.Token, error) {
	t, err := c.source.Token()
	switch t := t.(type) {
	case xml.StartElement:
		if c.path = append(c.path, t.Name.Local); len(c.path) > text.MaxDepth {
			return nil, c.errorf(c.line(), "nested deeper than the limit of %d levels", text.MaxDepth)
		}
	case xml.EndElement:
		c.path = c.path[:len(c.path)-1]
	}
	return t, err
}

func (c *cooja) walk() error {
	for {
		t, err := c.decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		switch t := t.(type) {
		case xml.StartElement:
			if err := c.element(&t); err != nil {
				return err
			}
		case xml.CharData:
			if c.medium == "" && len(c.path) == 3 && c.path[2] == "radiomedium" {
				class := strings.TrimSpace(string(t))
				c.medium = class[strings.LastIndexByte(class, '.')+1:]
			}
		}
	}
}

func (c *cooja) element(start *xml.StartElement) error {
	if c.path[0] != "simconf" {
		return c.errorf(c.line(), "this XML is not a Cooja simulation: it starts with %s, not simconf; expected %s", text.Quote(c.path[0]), formats)
	}
	// A <mote> anywhere else, as under a plugin, only refers to one of these.
	switch strings.Join(c.path[1:], "/") {
	case "simulation/mote", "simulation/motetype/mote":
		return c.mote(start)
	case "simulation/radiomedium":
		c.mediumLine = c.line()
	case "simulation/radiomedium/edge":
		e := coojaEdge{line: c.line()}
		if len(c.edges) == 2*emulator.MaxLinks {
			return c.errorf(e.line, "more than the limit of %d links", emulator.MaxLinks)
		}
		err := c.decoder.DecodeElement(&e, start)
		c.edges = append(c.edges, e)
		return err
	case "simulation/radiomedium/transmitting_range":
		c.hasRange = true
		return c.number(start, &c.Range, maxMetres)
	case "simulation/radiomedium/success_ratio_tx":
		return c.number(start, &c.txRatio, 1)
	case "simulation/radiomedium/success_ratio_rx":
		return c.number(start, &c.rxRatio, 1)
	}
	return nil
}

func (c *cooja) number(start *xml.StartElement, to *float64, most float64) (err error) {
	var s string
	if err := c.decoder.DecodeElement(&s, start); err != nil {
		return err
	}
	*to, err = c.bounded(c.line(), start.Name.Local, s, most)
	return err
}

func (c *cooja) bounded(line int, what, s string, most float64) (float64, error) {
	v, ok := parseNumber(s)
	if !ok || v < 0 || v > most {
		return 0, c.errorf(line, "%s: expected a number from 0 to %.0f, not %s", what, most, text.Quote(s))
	}
	return v, nil
}

func (c *cooja) mote(start *xml.StartElement) error {
	line := c.line()
	var m coojaMote
	if err := c.decoder.DecodeElement(&m, start); err != nil {
		return err
	}
	var n Node
	var position [3]string
	for _, i := range m.Interfaces {
		switch class := strings.TrimSpace(i.Class); {
		case strings.HasSuffix(class, "Position"):
			position = [3]string{cmp.Or(i.X, i.Pos.X), cmp.Or(i.Y, i.Pos.Y), cmp.Or(i.Z, i.Pos.Z, "0")}
		case strings.HasSuffix(class, "ID"):
			n.ID = strings.TrimSpace(i.ID)
		}
	}
	if n.ID == "" {
		n.ID = "mote" + strconv.Itoa(len(c.Nodes)+1)
		c.unnamed.add(line, n.ID)
	}
	if position == [3]string{} {
		return c.errorf(line, "mote %s has no position", text.Quote(n.ID))
	}
	if err := c.place(line, &n, position); err != nil {
		return err
	}
	return c.addNode(line, n)
}

// link does what the file's radio medium would.
func (c *cooja) link() error {
	switch {
	case c.medium == "DirectedGraphMedium":
		c.Range = 0
		return c.linkByEdges()
	case !c.hasRange:
		c.note(c.mediumLine, "the radio medium %s states no range, so only the positions are used", text.Quote(c.medium))
		return nil
	}
	if err := c.checkRange(c.mediumLine, c.Range); err != nil {
		return err
	}
	lossy := c.txRatio < 1 || c.rxRatio < 1
	if c.medium == "UDGM" && lossy {
		return c.linkWithLoss()
	}
	if lossy || !strings.HasPrefix(c.medium, "UDGM") {
		c.note(c.mediumLine, "of the radio medium %s only the range is used, not its losses", text.Quote(c.medium))
	}
	return nil
}

// linkWithLoss follows UDGM, where reception falls with the square of the distance
// to success_ratio_rx at the edge of the range.
func (c *cooja) linkWithLoss() (err error) {
	if c.Links, err = LinksWithin(c.Nodes, c.Range); err != nil {
		return c.errorf(c.mediumLine, "%v", err)
	}
	for i := range c.Links {
		l := &c.Links[i]
		a, b := c.Nodes[c.index[l.A]], c.Nodes[c.index[l.B]]
		reach := c.Range + tolerance
		share := squaredDistance(pointOf(a), pointOf(b)) / (reach * reach)
		l.PDR = math.Round(c.txRatio*(1-float64(share*(1-c.rxRatio)))*1e4) / 1e4
		l.Back = l.PDR
	}
	c.note(c.mediumLine, "links within %g m lose frames as in UDGM, with success ratios of %g to send and %g to receive", c.Range, c.txRatio, c.rxRatio)
	c.Range = 0
	return nil
}

func (c *cooja) linkByEdges() error {
	c.Measured = true
	var es edges
	var dangling, repeated tally
	copies := map[*edge]float64{}
	for _, ce := range c.edges {
		ratio, err := c.bounded(ce.line, "ratio", cmp.Or(ce.Dest.Ratio, ce.Ratio, "1"), 1)
		if err != nil {
			return err
		}
		a, knownA := c.index[strings.TrimSpace(ce.Source)]
		b, knownB := c.index[strings.TrimSpace(cmp.Or(ce.Dest.Radio, ce.Dest.Text))]
		if !knownA || !knownB {
			dangling.addLine(ce.line)
			continue
		}
		if a == b {
			es.loops.addLine(ce.line)
			continue
		}
		e, isNew, err := c.edgeOf(&es, ce.line, pair{a, b}, ratio)
		if err != nil {
			return err
		}
		if !isNew { // as where each channel has an edge of its own
			repeated.addLine(ce.line)
			copies[e]++
			e.ratio += (ratio - e.ratio) / (copies[e] + 1)
		}
	}
	c.report(dangling, "edge", "to or from a mote that the file lacks, left out")
	c.report(repeated, "edge", "given before, so the ratios are averaged")
	return c.setLinks(&es, false)
}
