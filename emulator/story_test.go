package emulator

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"meshmend/bus"
)

var rewrite = flag.Bool("rewrite", false, "write what happened into the stories")

// TestStories runs each sketch in testdata/stories, and compares what happens with the transcript
// below its line of dashes. The stories named paper-* walk through the paper's rules.
func TestStories(t *testing.T) {
	const rule = "\n----\n"
	files := must(filepath.Glob("testdata/stories/*.txt"))
	if len(files) == 0 {
		t.Fatal("no stories")
	}
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			plot, want, _ := strings.Cut(string(must(os.ReadFile(file))), rule)
			got := transcript(t, sketch(t, strings.Split(plot, "\n")...))
			if *rewrite {
				if err := os.WriteFile(file, []byte(strings.TrimSpace(plot)+rule+got), 0o600); err != nil {
					t.Fatal(err)
				}
			} else if got != want {
				t.Errorf("got:\n%s\nwant:\n%s", got, want)
			}
		})
	}
}

func transcript(t *testing.T, c Config) string {
	t.Helper()
	var b strings.Builder
	state := runSoundly(t, c, Options{Observe: func(e bus.Event) {
		if e.Kind == bus.KindNotice {
			fmt.Fprintf(&b, "at %.0f s, %s\n", e.T, e.Text)
		}
	}})
	for _, r := range append(state.Repairs, state.OpenRepairs...) {
		for _, step := range r.Steps {
			fmt.Fprintln(&b, step.Text)
		}
		if r.Loop != "none" {
			fmt.Fprintf(&b, "(%s loop)\n", r.Loop)
		}
		fmt.Fprintln(&b)
	}
	for _, f := range state.Flows {
		fmt.Fprintf(&b, "%s is %s: %s\n", f.Name, f.State, strings.Join(f.Path, " "))
	}
	var holders, down []string
	for _, n := range state.Nodes {
		if n.State == bus.Down {
			down = append(down, n.ID+" "+n.Why)
		} else if n.Routes > 0 {
			holders = append(holders, n.ID)
		}
	}
	fmt.Fprintf(&b, "entries at %v, down %v\n", holders, down)
	fmt.Fprintf(&b, "lost %v, controller calls %d\n", strings.TrimPrefix(fmt.Sprint(state.LostBy), "map"), state.ControllerCalls)
	return b.String()
}
