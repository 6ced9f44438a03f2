package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// writeLarge writes bench-1000 with ten times the rows, and returns the file's path.
func writeLarge(dir string) (string, error) {
	const rows, cols = 250, 40
	var proxies []string
	var flows strings.Builder
	for row := range rows {
		for col := 1; col < cols-9; col += 9 {
			n := row*cols + col
			proxies = append(proxies, fmt.Sprint("n", n+2))
			fmt.Fprintf(&flows, "  - {name: f%[1]d, source: n%[1]d, consumer: n%[4]d, rate: 4, proxy: n%[3]d, path: [n%[1]d, n%[2]d, n%[3]d, n%[4]d]}\n",
				n, n+1, n+2, n+3)
		}
	}
	text := fmt.Sprintf("duration: 1m\nplant:\n  grid: {rows: %d, cols: %d, dx: 10, dy: 10}\n  range: 15\n  proxies: [%s]\nradio: {model: factory}\nflows:\n%s",
		rows, cols, strings.Join(proxies, ", "), &flows)
	path := filepath.Join(dir, "bench-10000.yaml")
	return path, os.WriteFile(path, []byte(text), 0o600)
}
