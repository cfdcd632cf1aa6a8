package safefile

import (
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
)

// unfinished is what a signal has to clean up.
var unfinished struct {
	files      sync.Map // a set of *File
	beforeExit atomic.Pointer[func(os.Signal)]

	// HoldSignals has a shared lock on held, and a signal waits for the exclusive one.
	held      sync.RWMutex
	signalled atomic.Bool

	// Temporary names are made and moved under a shared lock on names. A signal
	// takes it exclusively, and so never meets a file halfway.
	names sync.RWMutex
}

// OnSignal sets a function to run after a signal has removed the unfinished
// files, just before the program exits. It must not use this package.
func OnSignal(beforeExit func(os.Signal)) { unfinished.beforeExit.Store(&beforeExit) }

// HoldSignals calls do. A signal that arrives meanwhile takes effect when do has
// returned, and then HoldSignals does not return. Calls must not nest.
func HoldSignals(do func()) {
	unfinished.held.RLock()
	do()
	unfinished.held.RUnlock()
	if unfinished.signalled.Load() {
		select {} // until the exit
	}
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
		unfinished.signalled.Store(true)
		unfinished.held.Lock() // both until the exit
		unfinished.names.Lock()
		for key := range unfinished.files.Range {
			if f := key.(*File); f.tempPath != "" { // else closing it could only make a write fail, with a message
				f.remove()
			}
		}
		if beforeExit := unfinished.beforeExit.Load(); beforeExit != nil {
			(*beforeExit)(s)
		}
		os.Exit(1)
	}()
})
