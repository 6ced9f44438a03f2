package layout

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"meshmend/scenarios/internal/text"
)

// scalar is the text of a JSON value that one tool writes as a string and another as a number.
type scalar string

func (s *scalar) UnmarshalJSON(data []byte) error {
	var quoted string
	if json.Unmarshal(data, &quoted) != nil {
		quoted = string(data)
	}
	*s = scalar(strings.TrimSpace(quoted))
	return nil
}

// jsonProblem words a decoding error without the names of Go types.
func jsonProblem(err error) string {
	var mismatch *json.UnmarshalTypeError
	switch {
	case errors.As(err, &mismatch) && mismatch.Field != "":
		return fmt.Sprintf("%s cannot be a JSON %s", mismatch.Field, mismatch.Value)
	case errors.As(err, &mismatch):
		return "expected an object, not a JSON " + mismatch.Value
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return "the file is cut short"
	}
	return err.Error()
}

// checkJSON finds the place of any mistake of syntax, which a streaming decoder does not give.
func (r *reader) checkJSON(s string) error {
	depth, quoted := 0, false
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case quoted && c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == ']' || c == '}':
			depth--
		case c == '[' || c == '{':
			if depth++; depth > text.MaxDepth {
				return text.ErrorAt(r.name, s, i, "nested deeper than the limit of %d levels", text.MaxDepth)
			}
		}
	}
	var syntax *json.SyntaxError
	if data := []byte(s); !json.Valid(data) && errors.As(json.Unmarshal(data, new(struct{})), &syntax) {
		return text.ErrorAt(r.name, s, int(syntax.Offset)-1, "not valid JSON: %v", syntax)
	}
	return nil
}
