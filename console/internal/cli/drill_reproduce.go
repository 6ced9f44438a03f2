package cli

import (
	"fmt"
	"strconv"
	"strings"

	"meshmend/console/internal/show"
	"meshmend/scenarios"
)

// reproduce returns the shell command that makes one run of a drill again, with every flag that
// bears on it, and any fault that someone made by hand meanwhile.
func (f *flags) reproduce(run *scenarios.DrillRun) string {
	ref := run.Ref
	if strings.HasPrefix(ref, "-") {
		ref = "./" + ref
	}
	words := []string{"meshmend", "drill", shellWord(ref), "--seed", strconv.FormatUint(run.Seed, 10)}
	add := func(given bool, flag flagName, value ...string) {
		if given {
			words = append(words, "--"+string(flag))
			for _, v := range value {
				words = append(words, shellWord(v))
			}
		}
	}
	add(f.strategy != "", flagStrategy, f.strategy)
	add(f.duration != 0, flagDuration, f.duration.String())
	add(f.rangeM != 0, flagRange, strconv.FormatFloat(f.rangeM, 'f', -1, 64))
	add(f.site != "", flagSite, f.site)
	for _, line := range f.faults {
		add(true, flagFault, line)
	}
	for _, fault := range run.Faults {
		add(fault.Origin != "scenario", flagFault, fmt.Sprintf("at %.6fs %s", fault.T, fault.Action))
	}
	add(f.fastForward, flagFastForward)
	add(f.inProcess, flagInProcess)
	return strings.Join(words, " ")
}

// shellWord quotes s so that a shell reads it as one word, and a terminal can show it.
func shellWord(s string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+,-./:@_"
	switch {
	case s != "" && strings.Trim(s, plain) == "":
		return s
	case show.Safe(s) == s:
		return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
	}
	var escaped strings.Builder
	for _, b := range []byte(s) {
		if strings.IndexByte(plain, b) >= 0 {
			escaped.WriteByte(b)
		} else {
			fmt.Fprintf(&escaped, `\%03o`, b)
		}
	}
	return "$'" + escaped.String() + "'"
}
