package safefile

import (
	"os"
	"os/signal"
	"sync"
)

// unfinished is what a signal has to clean up. Names are made and moved only
// under mu, so a signal never meets a file halfway.
var unfinished = struct {
	mu        sync.Mutex
	files     map[*File]struct{}
	lastWords func(os.Signal)
}{files: map[*File]struct{}{}}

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
		unfinished.mu.Lock() // for good
		for f := range unfinished.files {
			f.remove()
		}
		if unfinished.lastWords != nil {
			unfinished.lastWords(s)
		}
		os.Exit(1)
	}()
})
