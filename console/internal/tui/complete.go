package tui

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"meshmend/emulator"
)

// wordPattern matches a word of a line, which may hold a name in quotes. It is compiled when first
// used, since every node process is this same program.
var wordPattern = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?:"(?:\\.|[^"\\])*"?|[^ "])+`) })

// examples are offered for the parts of a command that are figures.
var examples = map[string][]string{
	"PERCENT": {"5%", "30%", "60%", "90%"}, "DELAY": {"20ms", "100ms"}, "TIME": {"10s", "30s", "1m", "10m"},
	"SPEED": {"1", "10", "100"}, "FILE": {"drill.yaml"},
}

// split returns the finished words of a line, and the one still being typed.
func split(line string) (done []string, typing string) {
	done = wordPattern().FindAllString(line, -1)
	if n := len(done); n > 0 && strings.HasSuffix(line, done[n-1]) {
		return done[:n-1], done[n-1]
	}
	return done, ""
}

// inFull returns a fault line with the ids that were typed as the screen shortens them made whole.
func (m *model) inFull(line string) string {
	words := wordPattern().FindAllString(line, -1)
	for i := 1; i < len(words); i++ {
		if slices.Contains([]string{"at", "every", "for", "to", "by", "loss", "around", "radius", "undo"}, words[i-1]) {
			continue // a figure, which may look like a short id
		}
		ids := strings.Split(words[i], ",")
		for j, id := range ids {
			if full := m.scene.Full(id); full != id {
				ids[j] = emulator.QuoteName(full)
			}
		}
		words[i] = strings.Join(ids, ",")
	}
	return strings.Join(words, " ")
}

// afterTrigger returns the words that follow a fault's trigger, and whether they are past it.
func afterTrigger(words []string) (rest []string, past bool) {
	if len(words) == 0 || !slices.Contains(triggers, words[0]) {
		return words, true
	}
	return words[min(len(words), 2):], len(words) >= 2
}

// completions returns the words that could end a line, and the part of it that comes before them.
func (m *model) completions(line string) (stem string, found []string) {
	done, typing := split(line)
	if slices.Contains(done, "partition") {
		typing = typing[strings.LastIndex(typing, ",")+1:]
	}
	seen := make(map[string]bool)
	for _, word := range m.nextWords(done) {
		bare := strings.ToLower(strings.Trim(word, `"`))
		wanted := strings.ToLower(strings.TrimPrefix(typing, `"`))
		if !seen[word] && (strings.HasPrefix(bare, wanted) || strings.HasPrefix(m.scene.Short(bare), wanted)) {
			seen[word], found = true, append(found, word)
		}
	}
	return strings.TrimSuffix(line, typing), found
}

// nextWords returns every word that may follow the given ones.
func (m *model) nextWords(done []string) (next []string) {
	words, past := afterTrigger(done)
	switch {
	case !past && done[0] == "when":
		return m.selectors("repairing")
	case !past:
		return examples["TIME"]
	case len(words) == 0:
		for _, c := range m.commands() {
			if len(done) == 0 || c.run == nil {
				next = append(next, c.name)
			}
		}
		if len(done) == 0 && m.plant != nil {
			next = append(next, triggers...)
		}
		return next
	}
	c, _ := m.command(words[0])
	given := words[1:]
	for _, form := range c.forms {
		parts := strings.Fields(form)
		if slices.Contains([]string{"crash", "hang", "drain", "cut", "jam", "slow", "partition", "controller"}, c.name) {
			parts = append(parts, "for", "TIME")
		}
		if len(given) < len(parts) && slices.EqualFunc(parts[:len(given)], given, fits) {
			next = append(next, m.wordsFor(parts[len(given)], words[len(words)-1])...)
		}
	}
	return next
}

// fits reports whether a word could stand for a part of a form.
func fits(part, word string) bool {
	switch {
	case part == strings.ToLower(part):
		return part == word
	case part == "LINK" || part == "NODE":
		return strings.HasPrefix(word, "link(") == (part == "LINK") && word != "around"
	}
	return !slices.Contains([]string{"loss", "for", "by", "to"}, word)
}

// wordsFor returns what may stand for a part of a form, after the given word.
func (m *model) wordsFor(part, previous string) (words []string) {
	s := m.scene
	switch part {
	case "NODE", "NODE,NODE", "ID":
		for i := range s.Nodes {
			words = append(words, emulator.QuoteName(s.Nodes[i].ID))
		}
		if part == "NODE" {
			words = slices.Concat(words, m.selectors("relay"), m.selectors("proxy"), []string{"busiest", "random"})
		}
	case "PEER":
		if unquoted, err := strconv.Unquote(previous); err == nil {
			previous = unquoted
		}
		if node, ok := s.NodeIndex(previous); ok {
			for _, link := range s.Around[node] {
				words = append(words, emulator.QuoteName(s.Nodes[s.Across(link, node)].ID))
			}
		}
	case "FLOW":
		for i := range s.Flows {
			words = append(words, emulator.QuoteName(s.Flows[i].Name))
		}
	case "LINK":
		return m.selectors("link")
	case strings.ToLower(part):
		return []string{part}
	default:
		return examples[part]
	}
	return words
}

func (m *model) selectors(name string) []string {
	words := m.wordsFor("FLOW", "")
	for i, flow := range words {
		words[i] = name + "(" + flow + ")"
	}
	return words
}

// usage returns the form of the command being typed.
func (m *model) usage(line string) string {
	if words, _ := afterTrigger(wordPattern().FindAllString(line, -1)); len(words) > 0 {
		if c, ok := m.command(words[0]); ok {
			return c.synopsis() + ": " + c.help
		}
	}
	return "↑↓ history  esc cancels"
}
