package cli

import (
	"bytes"
	"context"
	"strings"
	"testing"
	"time"
)

// Each of these would take hours, so it matters only that the interruption comes, not when.
func TestLongJobsStopWhenInterrupted(t *testing.T) {
	for _, line := range []string{
		"run paper --in-process --duration 10000h", "audit bench-1000", "explore --runs 100000000",
	} {
		ctx, interrupt := context.WithCancel(t.Context())
		time.AfterFunc(100*time.Millisecond, interrupt)
		var stdout, stderr bytes.Buffer
		if status := Execute(ctx, strings.Fields(line), nil, &stdout, &stderr); status != exitInterrupted {
			t.Errorf("%s exits %d: %s", line, status, &stderr)
		}
	}
}
