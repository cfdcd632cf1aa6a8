package safefile

import (
	"os"
	"os/signal"
	"sync"
)

// unfinished is what a signal has to clean up.
var unfinished = registry{files: map[*File]struct{}{}}

type registry struct {
	// Temporary names are made and moved under a shared lock on names. A signal
	// takes it exclusively, and so never meets a file halfway.
	names sync.RWMutex

	mu        sync.Mutex // guards the rest
	files     map[*File]struct{}
	lastWords func(os.Signal)
}

func (r *registry) add(f *File) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.files[f] = struct{}{}
}

// drop reports whether f was there.
func (r *registry) drop(f *File) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	_, found := r.files[f]
	delete(r.files, f)
	return found
}

// OnSignal sets a function to run after a signal has removed the unfinished
// files, just before the program exits. It must not use this package.
func OnSignal(lastWords func(os.Signal)) {
	unfinished.mu.Lock()
	defer unfinished.mu.Unlock()
	unfinished.lastWords = lastWords
}

var watchSignals = sync.OnceFunc(func() {
	caught := make(chan os.Signal, 1)
	for _, s := range stopSignals {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(caught, s)
		}
	}
	go func() {
		s := <-caught
		unfinished.names.Lock() // until the exit
		unfinished.mu.Lock()
		for f := range unfinished.files {
			if f.tempPath != "" { // else closing it could only make a write fail, with a message
				f.remove()
			}
		}
		if unfinished.lastWords != nil {
			unfinished.lastWords(s)
		}
		os.Exit(1)
	}()
})
