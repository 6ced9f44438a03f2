package layout

import (
	"errors"
	"strings"
	"testing"

	"meshmend/scenarios/internal/text"
)

func mustRead(t testing.TB, file string) *Layout {
	t.Helper()
	l, err := Read("f", []byte(file), Options{})
	if err != nil {
		t.Fatalf("%.200q: %v", file, err)
	}
	return l
}

// wantError checks how the message starts, which takes in its place.
func wantError(t *testing.T, file, want string) {
	t.Helper()
	_, err := Read("f", []byte(file), Options{})
	var placed *text.Error
	if !errors.As(err, &placed) || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("%.200q:\n got %v\nwant %s", file, err, want)
	}
}

func wantNotes(t *testing.T, l *Layout, wants ...string) {
	t.Helper()
	notes := strings.Join(l.Notes, "\n")
	for _, want := range wants {
		if !strings.Contains(notes, want) {
			t.Errorf("no note with %q in:\n%s", want, notes)
		}
	}
}
