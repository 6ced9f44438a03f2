package text

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"
)

func asUTF16(s string, order binary.AppendByteOrder) (data []byte) {
	for _, u := range utf16.Encode([]rune(s)) {
		data = order.AppendUint16(data, u)
	}
	return data
}

func asUTF32(s string, order binary.AppendByteOrder) (data []byte) {
	for _, r := range s {
		data = order.AppendUint32(data, uint32(r))
	}
	return data
}

func TestEveryUnicodeFormGivesTheSameText(t *testing.T) {
	const want = "炉 süd 🔧,1,2\nb,3,4\n"
	for _, mark := range []string{"", byteOrderMark} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			s := mark + strings.ReplaceAll(want, "\n", end)
			for _, data := range [][]byte{
				[]byte(s), asUTF16(s, binary.LittleEndian), asUTF16(s, binary.BigEndian),
				asUTF32(s, binary.LittleEndian), asUTF32(s, binary.BigEndian),
			} {
				if got, notes, err := Decode("f", data); got != want || notes != nil || err != nil {
					t.Errorf("Decode(%q) = %q, %v, %v", data, got, notes, err)
				}
			}
		}
	}
}

func TestCodePages(t *testing.T) {
	got, notes, err := Decode("f", []byte("id\r\ns\xfcd \x80\r\n\x1a"))
	if got != "id\nsüd €\n" || err != nil || len(notes) != 1 || !strings.HasPrefix(notes[0], "f:2:2: not UTF-8, so it was read as Windows-1252") {
		t.Errorf("got %q, %q, %v", got, notes, err)
	}
	got, notes, err = Decode("f", []byte(`<?xml version="1.0" encoding="windows-1251"?>`+"\xf6\xe5\xf5"))
	if !strings.HasSuffix(got, "цех") || notes != nil || err != nil {
		t.Errorf("with a declared code page, got %q, %q, %v", got, notes, err)
	}
}

func TestWhatIsNotText(t *testing.T) {
	for data, want := range map[string]string{
		"PK\x03\x04\x14\x00":        "f: this is not plain text but a workbook",
		"\xd0\xcf\x11\xe0\xa1":      "f: this is not plain text but an Excel",
		"id,x,y\npump\x00,1,2\n":    "f:2:5: this is not a text file",
		"süd\nk\xfchler\n":          "f:2:2: byte 0xFC is not UTF-8",
		"\ufeffk\xfchl\xe9r":        "f:1:2: byte 0xFC is not UTF-8",
		"\xff\xfea\x00\n\x00b":      "f:2:1: the UTF-16 text is damaged",
		"a\x90\x01\x02\xe0\xf3\x03": "f:1:2: this is neither UTF-8 nor",
	} {
		if _, _, err := Decode("f", []byte(data)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("Decode(%q): got %v, want %s", data, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00", "\x00\x00\x00a", "s\xfcd", "<?xml encoding='koi8-r'?>\xf6"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, _, err := Decode("f", data); err == nil && (!utf8.ValidString(s) || strings.ContainsAny(s, "\r\x00")) {
			t.Errorf("Decode(%q) = %q", data, s)
		}
	})
}
