package main

// These wrappers say what follows from an error, as it does in bzip2. Any other
// error skips its file. A files.DataError gives status 2, and the rest status 1.
type (
	// A fatalError comes in the middle of a file. As a rule the remaining
	// files are then left alone: see endsRun.
	fatalError struct{ error }

	// An unsuitableError is for a file that a wildcard may have matched by
	// accident. The flag -q hides it.
	unsuitableError struct{ error }
)

func (e fatalError) Unwrap() error { return e.error }
