//go:build !unix || aix

package terminal

func inBackground(int) bool { return false }
