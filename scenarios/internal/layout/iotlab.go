package layout

import (
	"cmp"
	"encoding/json"
	"strings"

	"meshmend/emulator"
	"meshmend/scenarios/internal/text"
)

// maxItems bounds the entries of an IoT-LAB file, over all its sites and with or without positions.
const maxItems = 10 * emulator.MaxNodes

// iotlabItem is a node as the FIT IoT-LAB tools print it.
type iotlabItem struct {
	Address scalar `json:"network_address"`
	ID      scalar `json:"id"`
	Site    scalar `json:"site"`
	State   scalar `json:"state"`
	X       scalar `json:"x"`
	Y       scalar `json:"y"`
	Z       scalar `json:"z"`
	line    int
}

// id is the first label of the address, since plain numbers repeat across board types.
func (it iotlabItem) id() string {
	label, _, _ := strings.Cut(string(it.Address), ".")
	return cmp.Or(label, string(it.ID))
}

func (it iotlabItem) site() string {
	_, domain, _ := strings.Cut(string(it.Address), ".")
	label, _, _ := strings.Cut(domain, ".")
	return strings.ToLower(cmp.Or(string(it.Site), label))
}

func (r *reader) readIoTLAB(s, site string) error {
	items, err := r.iotlabItems(s)
	if err != nil {
		return err
	}
	if site, err = r.chooseSite(items, strings.ToLower(site)); err != nil {
		return err
	}
	r.Positioned = true
	var unplaced, flat, ailing tally
	for _, it := range items {
		if it.site() != site {
			continue
		}
		n, name := Node{ID: it.id()}, text.Quote(it.id())
		if missing(string(it.X)) || missing(string(it.Y)) {
			unplaced.add(it.line, name)
			continue
		}
		if missing(string(it.Z)) {
			flat.add(it.line, name)
			it.Z = "0"
		}
		if it.State != "" && !strings.EqualFold(string(it.State), "alive") && !strings.EqualFold(string(it.State), "busy") {
			ailing.add(it.line, name)
		}
		if err := r.place(it.line, &n, [3]string{string(it.X), string(it.Y), string(it.Z)}); err != nil {
			return err
		}
		if err := r.addNode(it.line, n); err != nil {
			return err
		}
	}
	if len(r.Nodes) == 0 && unplaced.count > 0 {
		return r.errorf(unplaced.firstLine, "no node has a position in x and y")
	}
	r.report(unplaced, "node", "without a position, left out")
	r.report(flat, "node", "with no z, placed at 0")
	r.report(ailing, "node", "that the testbed lists as out of order, kept as working")
	return nil
}

// place sets a node's position from the text of its coordinates.
func (r *reader) place(line int, n *Node, coordinates [3]string) error {
	for axis, to := range []*float64{&n.X, &n.Y, &n.Z} {
		var ok bool
		if *to, ok = parseNumber(coordinates[axis]); !ok {
			return r.errorf(line, "node %s: %c: expected a number, not %s", text.Quote(n.ID), "xyz"[axis], text.Quote(coordinates[axis]))
		}
	}
	return nil
}

// iotlabItems reads {"items": [...]} or a bare list.
func (r *reader) iotlabItems(s string) ([]iotlabItem, error) {
	if err := r.checkJSON(s); err != nil {
		return nil, err
	}
	d := json.NewDecoder(strings.NewReader(s))
	if !enterItems(d) {
		return nil, r.errorf(0, `expected IoT-LAB's list of nodes, as {"items": [...]} or [...]`)
	}
	var items []iotlabItem
	line, seen := 1, 0
	for d.More() {
		start := len(s) - len(strings.TrimLeft(s[d.InputOffset():], ", \t\n"))
		line, seen = line+strings.Count(s[seen:start], "\n"), start
		it := iotlabItem{line: line}
		if err := d.Decode(&it); err != nil {
			return nil, r.errorf(line, "%s", jsonProblem(err))
		}
		if it.id() == "" {
			return nil, r.errorf(line, "this node has no network_address")
		}
		if items = append(items, it); len(items) > maxItems {
			return nil, r.errorf(line, "more than the limit of %d nodes, or %d over all sites", emulator.MaxNodes, maxItems)
		}
	}
	return items, nil
}

// enterItems moves a decoder of valid JSON to just inside the list of nodes.
func enterItems(d *json.Decoder) bool {
	open, _ := d.Token()
	if open != json.Delim('{') {
		return open == json.Delim('[')
	}
	for d.More() {
		if key, _ := d.Token(); key == "items" {
			open, _ = d.Token()
			return open == json.Delim('[')
		}
		if d.Decode(new(json.RawMessage)) != nil {
			break
		}
	}
	return false
}

// chooseSite returns the one site to read. Each has its own frame of coordinates, so two cannot mix.
func (r *reader) chooseSite(items []iotlabItem, wanted string) (string, error) {
	var sites []string
	counts := map[string]int{}
	for _, it := range items {
		if counts[it.site()]++; counts[it.site()] == 1 {
			sites = append(sites, it.site())
		}
	}
	const listed = 20
	var quoted []string
	for _, site := range sites[:min(len(sites), listed)] {
		quoted = append(quoted, text.Quote(site))
	}
	switch {
	case len(sites) == 0:
		return "", nil
	case wanted == "" && len(sites) == 1:
		return sites[0], nil
	case wanted == "":
		return "", r.errorf(0, "the file holds %d sites, each with its own coordinates; pick one with --site: %s", len(sites), strings.Join(quoted, ", "))
	case counts[wanted] == 0:
		return "", r.errorf(0, "no site %s; the file holds %s", text.Quote(wanted), strings.Join(quoted, ", "))
	case len(sites) > 1:
		r.note(0, "%s of other sites than %s, left out", counted(len(items)-counts[wanted], "node"), text.Quote(wanted))
	}
	return wanted, nil
}
