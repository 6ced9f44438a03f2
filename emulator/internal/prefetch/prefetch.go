// Package prefetch asks the processor to load memory that will soon be needed. A plant of ten
// thousand nodes does not fit its caches, but knows which nodes come next. It changes no result,
// and does nothing but on x86-64.
package prefetch

import "unsafe"

// Value prefetches *p.
func Value[T any](p *T) { lines(unsafe.Pointer(p), unsafe.Sizeof(*p)) }

// Slice prefetches the elements of s.
func Slice[T any](s []T) {
	if len(s) > 0 {
		lines(unsafe.Pointer(&s[0]), uintptr(len(s))*unsafe.Sizeof(s[0]))
	}
}
