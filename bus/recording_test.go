package bus

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"
)

const header = `{"version":1,"scenario":{"name":"row"}}` + "\n"

func readAll(from io.Reader, limit int) (events []Event, truncated bool, err error) {
	r, err := newReader(from, limit)
	for err == nil {
		var e Event
		if e, err = r.Next(); err == nil {
			events = append(events, e)
		} else if errors.Is(err, io.EOF) {
			return events, r.truncated, nil
		}
	}
	return events, false, err
}

func TestRecordingOpensUpToItsLastWholeLine(t *testing.T) {
	events := []Event{opening(2), {T: 1, Kind: KindController, Text: "a <b>\nc"}, {T: 2, Kind: KindEnd}}
	var file bytes.Buffer
	w, err := NewWriter(&file, []byte(`{"name": "row"}`))
	if err != nil || file.String() != header {
		t.Fatalf("the header is %q, %v", file.String(), err)
	}
	for _, e := range events {
		err = errors.Join(err, w.Write(e))
	}
	if err = errors.Join(err, w.Flush()); err != nil {
		t.Fatal(err)
	}
	whole := file.String()
	for cut := len(header); cut <= len(whole); cut++ {
		count := strings.Count(whole[:min(cut+1, len(whole))], "\n") - 1
		atLineEnd := whole[cut-1] == '\n' || whole[cut] == '\n'
		got, truncated, err := readAll(strings.NewReader(whole[:cut]), maxLine)
		if err != nil || len(got) != count || truncated == atLineEnd || (count > 0 && !reflect.DeepEqual(got, events[:count])) {
			t.Fatalf("cut at %d: %d events, want %d; truncated %v; %v", cut, len(got), count, truncated, err)
		}
	}
	resaved := "\ufeff" + strings.ReplaceAll(whole, "\n", "\r\n") + "\r\n"
	if got, _, err := readAll(strings.NewReader(resaved), maxLine); err != nil || !reflect.DeepEqual(got, events) {
		t.Errorf("as a Windows editor saves it: %d events, %v", len(got), err)
	}
}

func TestReaderNamesWhatIsWrong(t *testing.T) {
	for _, c := range []struct{ file, want string }{
		{"", "empty"},
		{"plant:\n", "not a recording"},
		{`{"version":1,"scenario":"paper"}` + "\n", "not a recording"},
		{"{\n  \"version\": 1\n}\n", "not a recording"},
		{"\x1f\x8b\x08\x00", "gunzip"},
		{"\xff\xfe{\x00", "UTF-16"},
		{header[:20], "ends inside its header"},
		{`{"version":2,"scenario":[]}` + "\n", "format version 2"},
		{header + "{broken\n{}\n", "line 2"},
		{header + "\n{}\n", "line 3: the event has no kind"},
		{header + strings.Repeat("x", 2<<20), "line 2: longer than the limit of 1 MiB"},
	} {
		_, _, err := readAll(strings.NewReader(c.file), 1<<20)
		if !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40q: got %v, want %q", c.file, err, c.want)
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add(header + asJSON(f, opening(2)) + "\n" + `{"t":1,"kind":"sample","sample":{"nodes":{"7":{}}}}`)
	f.Fuzz(func(t *testing.T, file string) {
		events, _, err := readAll(strings.NewReader(file), 1<<20)
		if err != nil && !errors.Is(err, ErrInvalid) {
			t.Errorf("an error about content is not ErrInvalid: %v", err)
		}
		fold(events...)
	})
}
