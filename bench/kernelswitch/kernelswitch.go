// Package kernelswitch turns off one assembly kernel. The library imports it only in the
// copy that bench builds for -kernels.
package kernelswitch

// Off names the kernel whose Go twin runs in its place, as package.method.
var Off string
