package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
)

//go:embed ns3/ns3-grid.cc
var ns3Source []byte

// buildNS3 compiles the baseline in dir, and returns the program's path.
func buildNS3(dir string) (string, error) {
	program := filepath.Join(dir, "ns3-grid")
	args := []string{"-O2", "-std=c++17", "-x", "c++", "-", "-o", program}
	for _, module := range []string{"core", "network", "mobility", "propagation", "spectrum", "lr-wpan"} {
		args = append(args, "-lns3-"+module)
	}
	compiler := exec.Command("g++", args...)
	compiler.Stdin = bytes.NewReader(ns3Source)
	if output, err := compiler.CombinedOutput(); err != nil {
		firstLine, _, _ := bytes.Cut(output, []byte("\n"))
		return "", fmt.Errorf("%w %s", err, firstLine)
	}
	return program, nil
}

func runNS3(program string, args []string) (float64, error) {
	output, err := exec.Command(program, args...).Output()
	if err != nil {
		return 0, fmt.Errorf("ns-3: %w", err)
	}
	var result struct {
		FramesPerCPUSecond float64 `json:"frames_per_cpu_s"`
	}
	if err := json.Unmarshal(output, &result); err != nil {
		return 0, fmt.Errorf("ns-3: %w", err)
	}
	return result.FramesPerCPUSecond, nil
}
