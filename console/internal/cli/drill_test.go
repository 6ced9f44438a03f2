package cli

import (
	"bytes"
	"encoding/xml"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"meshmend/bus"
	"meshmend/console/internal/show"
	"meshmend/scenarios"
)

func TestJUnitIsWellFormedWhateverADrillIsNamed(t *testing.T) {
	folder := t.TempDir()
	drill, junit := filepath.Join(folder, "a&b <c>.yaml"), filepath.Join(folder, "out.xml")
	source := `name: "]]></testsuite> & \" \e[2J \0 \uFFFE"
duration: 3s
plant: {nodes: [s, p, "<k>"], links: [[s, p], [p, "<k>"]], proxies: [p]}
flows: [{source: s, consumer: "<k>"}]
faults: ['at 2s crash "<k>"']
expect: [lost < 9, 'state("<k>") == up']`
	if err := os.WriteFile(drill, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	args := []string{"drill", drill, "--in-process", "--seeds", "2", "--junit", junit}
	if status := Execute(t.Context(), args, nil, &out, &out); status != exitFailed || strings.ContainsAny(out.String(), "\x1b\x00") {
		t.Fatalf("status %d, and the output %q", status, &out)
	}
	written, err := os.ReadFile(junit)
	if err != nil {
		t.Fatal(err)
	}
	var got junitFile
	if err := xml.Unmarshal(written, &got); err != nil || got.junitCounts != (junitCounts{Tests: 4, Failures: 2}) || len(got.Suites) != 2 {
		t.Fatalf("%v, in\n%s", err, written)
	}
	test := got.Suites[1].Cases[1]
	if !strings.HasPrefix(test.Class, `]]></testsuite> & " \x1b[2J \x00`) || test.Name != `state("<k>") == up` ||
		test.Failure.Message != "measured: down" || !strings.Contains(test.Failure.Detail, "'"+drill+"' --seed 2") {
		t.Errorf("got %+v, which failed with %+v", test, test.Failure)
	}
}

func TestAShellReadsAQuotedWordBack(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("no bash")
	}
	for _, word := range []string{"a.yaml", "", "two words", "it's", "$(false) `x` *", "~", "a\x1b[2J\n1\xff'", `\`, "süd"} {
		quoted := shellWord(word)
		got, err := exec.Command("bash", "-c", "printf '[%s]' "+quoted).Output()
		if err != nil || string(got) != "["+word+"]" || show.Safe(quoted) != quoted {
			t.Errorf("%q is quoted as %s, which reads back as %q, %v", word, quoted, got, err)
		}
	}
}

func TestTheReproducingCommandHasAllThatBearsOnTheRun(t *testing.T) {
	f := flags{strategy: "distr+", duration: time.Minute, rangeM: 7.5, site: "lille", fastForward: true, json: true, faults: []string{"crash a"}}
	run := scenarios.DrillRun{Ref: "-x.yaml", State: bus.State{Seed: 9, Faults: []bus.Fault{
		{Action: "crash a", Origin: "scenario"}, {T: 2.5, Action: "cut a b", Origin: "operator"},
	}}}
	const want = "meshmend drill ./-x.yaml --seed 9 --strategy distr+ --duration 1m0s --range 7.5 --site lille " +
		"--fault 'crash a' --fault 'at 2.500000s cut a b' --fast-forward"
	if got := f.reproduce(&run); got != want {
		t.Errorf("got %s", got)
	}
}
