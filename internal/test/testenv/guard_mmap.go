//go:build linux || darwin

package testenv

import (
	"os"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Guarded returns a copy of s that ends at an unreadable page, so that a kernel
// which oversteps it crashes the test.
func Guarded[T Element](t testing.TB, s []T) []T {
	t.Helper()
	page, size := os.Getpagesize(), len(s)*int(unsafe.Sizeof(s[0]))
	end := (size/page + 1) * page
	memory, err := unix.Mmap(-1, 0, end+page, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := unix.Munmap(memory); err != nil {
			t.Error(err)
		}
	})
	if err := unix.Mprotect(memory[end:], unix.PROT_NONE); err != nil {
		t.Fatal(err)
	}
	// The slice covers exactly the size bytes before the guard page.
	guarded := unsafe.Slice((*T)(unsafe.Pointer(&memory[end-size])), len(s))
	copy(guarded, s)
	return guarded
}
