package node

import (
	"strings"
	"testing"
)

// If the server renames its variable, the build succeeds and the sampling goes on.
func TestTheSampledFileIsTheServers(t *testing.T) {
	if !strings.HasSuffix(sampledFile, "/stat") {
		t.Errorf("the link to the NATS server's variable gives %q", sampledFile)
	}
}
