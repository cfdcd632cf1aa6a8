package bztar

// Plan 9 has no error numbers. A write that fails still ends an extraction.
func isDiskFull(error) bool { return false }
