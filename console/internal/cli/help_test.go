package cli

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	root := newRoot()
	for _, cmd := range append(root.Commands(), root) {
		var out bytes.Buffer
		args := strings.Fields(cmd.CommandPath() + " --help")[1:]
		if status := Execute(t.Context(), args, nil, &out, &out); status != exitDone {
			t.Errorf("%v exits %d", args, status)
		}
		_, examples, _ := strings.Cut(out.String(), "Examples:\n")
		if cmd.Short == "" || !strings.Contains(examples, cmd.CommandPath()) {
			t.Errorf("the help of %s lacks a summary or an example of it:\n%s", cmd.Name(), &out)
		}
		for _, args := range commandLines(cmd.Example) {
			if err := parse(args); err != nil {
				t.Errorf("in the help of %s, %q: %v", cmd.Name(), args, err)
			}
		}
	}
}

func TestTheReferenceNamesEveryCommandAndTheFlagsOfRun(t *testing.T) {
	reference, err := os.ReadFile("../../../docs/commands.md")
	if err != nil {
		t.Fatal(err)
	}
	want := func(word string) {
		if !regexp.MustCompile("`" + word + "[ `]").Match(reference) {
			t.Errorf("docs/commands.md does not name %s", word)
		}
	}
	for _, cmd := range newRoot().Commands() {
		if !cmd.Hidden {
			want(cmd.Name())
		}
	}
	newRun().Flags().VisitAll(func(flag *pflag.Flag) { want("--" + flag.Name) })
}

func TestEveryCommandInTheManualIsWellFormed(t *testing.T) {
	pages, _ := filepath.Glob("../../../docs/*.md")
	front, _ := filepath.Glob("../../../*.md")
	found := 0
	for _, page := range append(pages, front...) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, block := range shellBlock.FindAllStringSubmatch(string(text), -1) {
			for _, args := range commandLines(strings.ReplaceAll(block[1], "\\\n", " ")) {
				found++
				if err := parse(args); err != nil {
					t.Errorf("in %s, %q: %v", filepath.Base(page), args, err)
				}
			}
		}
	}
	if found == 0 {
		t.Error("found no command")
	}
}

var (
	shellBlock  = regexp.MustCompile("(?s)```sh\n(.*?)```")
	commandLine = regexp.MustCompile(`(?m)(?:^[\s$]*|[(])(?:\./)?meshmend\b((?:'[^'\n]*'|[^'\n>|&;)#])*)`)
	shellWords  = regexp.MustCompile(`'[^']*'|\S+`)
)

// commandLines returns the arguments of each meshmend command in a piece of shell.
func commandLines(script string) (lines [][]string) {
	for _, match := range commandLine.FindAllStringSubmatch(script, -1) {
		words := shellWords.FindAllString(match[1], -1)
		for i, word := range words {
			words[i] = strings.Trim(word, "'")
		}
		lines = append(lines, words)
	}
	return lines
}

// parse checks a command line's usage, and runs nothing.
func parse(args []string) error {
	root := newRoot()
	for _, cmd := range append(root.Commands(), root) {
		cmd.RunE = func(*cobra.Command, []string) error { return nil }
	}
	root.SetArgs(append([]string{}, args...))
	return root.Execute()
}
