package prefetch

import "unsafe"

// lines prefetches every cache line that holds a part of the size bytes at p.
//
//go:noescape
func lines(p unsafe.Pointer, size uintptr)
