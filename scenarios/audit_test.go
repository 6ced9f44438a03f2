package scenarios_test

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"meshmend/emulator"
	"meshmend/scenarios"
)

// twoRoads has a spare relay b, with a small battery, on the push leg. On the pull leg, the only
// way round the link from p to k takes three hops, which is past Lmax.
func twoRoads() emulator.Config {
	c := emulator.Defaults()
	for _, id := range []string{"s", "a", "b", "p", "x", "y", "k"} {
		c.Nodes = append(c.Nodes, emulator.Node{ID: id, Battery: 1000, Proxy: id == "p"})
	}
	c.Nodes[2].Battery = 100
	for _, ends := range []string{"sa", "sb", "ap", "bp", "pk", "px", "xy", "yk"} {
		c.Links = append(c.Links, emulator.Link{A: ends[:1], B: ends[1:], PDR: 1, Back: 1})
	}
	c.Flows = []emulator.Flow{{Name: "f", Source: "s", Consumer: "k", Rate: 2, Proxy: "p", Path: []string{"s", "a", "p", "k"}}}
	return c
}

func audited(t *testing.T, c emulator.Config, o scenarios.AuditOptions) (scenarios.AuditReport, map[string]scenarios.AuditCase) {
	t.Helper()
	report, err := scenarios.Audit(t.Context(), c, o)
	if err != nil {
		t.Fatal(err)
	}
	byFault := map[string]scenarios.AuditCase{}
	for _, c := range report.Cases {
		byFault[c.Fault] = c
		if len(c.Violations) > 0 {
			t.Errorf("%s: %+v", c.Fault, c.Violations)
		}
	}
	return report, byFault
}

func TestAuditRanksLostFlowsThenLateOnesThenRepairs(t *testing.T) {
	report, cases := audited(t, twoRoads(), scenarios.AuditOptions{})
	var order []string
	for _, c := range report.Cases {
		order = append(order, c.Fault)
	}
	if len(order) != 7+8 || report.Planned != len(order) {
		t.Fatalf("planned %d, made %q", report.Planned, order)
	}
	slices.Sort(order[1:3])
	slices.Sort(order[4:7])
	if want := []string{"crash p", "crash k", "crash s", "cut p k", "crash a", "cut a p", "cut s a"}; !slices.Equal(order[:7], want) {
		t.Errorf("got %q, want %q first", order, want)
	}
	for fault, reason := range map[string]string{"crash s": "endpoint_down", "crash k": "endpoint_down", "crash p": "no_path"} {
		if c := cases[fault]; c.FlowsDown != 1 || c.Down["f"] != reason || c.Repair != 0 {
			t.Errorf("got %+v, want f down by %s", c, reason)
		}
	}
	if c := cases["cut p k"]; c.FlowsDown != 0 || c.FlowsLate != 1 {
		t.Errorf("got %+v, want f late", c)
	}
	if c := cases["crash a"]; c.Method != "replace" || c.Repair <= 0 || c.Repair > 2 || c.LifetimeLost < report.Lifetime/2 {
		t.Errorf("got %+v, want a replacement that costs most of a lifetime of %v s", c, report.Lifetime)
	}
	for _, c := range report.Cases[7:] {
		if !c.Harmless() {
			t.Errorf("%+v touches no path, yet does harm", c)
		}
	}
	if !slices.Equal(report.PinchPoints, []string{"p"}) || len(report.FewNeighbours) != 6 {
		t.Errorf("got pinch points %q, and few neighbours %q", report.PinchPoints, report.FewNeighbours)
	}
}

func TestAuditsLifetimeCountsABatteryThatIsFlatBeforeTheEnd(t *testing.T) {
	c := twoRoads()
	c.Energy.Ledger, c.Nodes[2].Battery = "full", 1.5
	report, _ := audited(t, c, scenarios.AuditOptions{})
	if report.Lifetime < 20 || report.Lifetime > 30 {
		t.Errorf("1.5 J at 56 mW lasted %v s", report.Lifetime)
	}
}

func TestAuditTellsAFailedRepairFromNoPath(t *testing.T) {
	c := twoRoads()
	c.Strategy = "pdd"
	if _, cases := audited(t, c, scenarios.AuditOptions{}); cases["crash a"].Down["f"] != "repair_failed" {
		t.Errorf("got %+v", cases["crash a"])
	}
}

func TestAuditOfPairsNamesWhatOnlyBothLose(t *testing.T) {
	report, cases := audited(t, twoRoads(), scenarios.AuditOptions{Pairs: true})
	if len(report.Cases) != 15*14/2 {
		t.Errorf("got %d cases", len(report.Cases))
	}
	maps.DeleteFunc(cases, func(_ string, c scenarios.AuditCase) bool { return len(c.Together) == 0 })
	// Three failures on each road to the proxy, and the consumer's link with any of five on its detour.
	if len(cases) != 3*3+5 || cases["crash a + crash b"].Down["f"] != "no_path" {
		t.Errorf("got %q", slices.Sorted(maps.Keys(cases)))
	}
}

func TestAuditKeepsStandingFaultsAndSaysWhatItLeftOut(t *testing.T) {
	c := twoRoads()
	c.Faults = []string{"crash a", "at 1s crash k"}
	report, cases := audited(t, c, scenarios.AuditOptions{})
	if again := cases["crash a"]; cases["crash b"].Down["f"] != "no_path" || !again.Harmless() {
		t.Errorf("with a down, got %+v and %+v", cases["crash b"], again)
	}
	if !strings.Contains(strings.Join(report.Notes, "\n"), "left out") {
		t.Errorf("got notes %q", report.Notes)
	}
}

func TestAuditHoldsNoCaseToBlameForAFlowThatIsDownAnyway(t *testing.T) {
	c := twoRoads()
	c.Faults = []string{"crash k"}
	report, _ := audited(t, c, scenarios.AuditOptions{})
	if report.Cases[0].FlowsDown != 0 || !strings.Contains(strings.Join(report.Notes, "\n"), "flow f is down with no failure") {
		t.Errorf("got %+v, and notes %q", report.Cases[0], report.Notes)
	}
}

func TestAnInterruptedAuditKeepsItsCases(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	report, err := scenarios.Audit(ctx, load(t, "paper", scenarios.Overrides{}), scenarios.AuditOptions{Pairs: true, Progress: func(done, _ int) {
		if done > 18+47 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || len(report.Cases) == 0 || len(report.Cases) >= report.Planned {
		t.Errorf("got %v, and %d of %d cases", err, len(report.Cases), report.Planned)
	}
}
