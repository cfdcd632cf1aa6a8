package safefile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"
)

// intercept puts hook before every call in sys, for the rest of the test. If hook
// returns an error, the call is not made, and fails with that. Hooks do not overlap.
func intercept(t *testing.T, hook func(call string) error) {
	original := sys
	t.Cleanup(func() { sys = original; linksForbidden.Store(false) })
	var mu sync.Mutex
	calls := reflect.ValueOf(&sys).Elem()
	for i := range calls.NumField() {
		call, name := reflect.ValueOf(original).Field(i), calls.Type().Field(i).Name
		calls.Field(i).Set(reflect.MakeFunc(call.Type(), func(args []reflect.Value) (results []reflect.Value) {
			mu.Lock()
			err := hook(name)
			mu.Unlock()
			if err == nil {
				return call.Call(args)
			}
			for r := range call.Type().NumOut() - 1 {
				results = append(results, reflect.Zero(call.Type().Out(r)))
			}
			return append(results, reflect.ValueOf(&err).Elem())
		}))
	}
}

func refuse(t *testing.T, calls ...string) {
	intercept(t, func(call string) error {
		if slices.Contains(calls, call) {
			return fs.ErrPermission
		}
		return nil
	})
}

// readOnlyModel returns a file with attributes that a new one would not have.
func readOnlyModel(t *testing.T) *os.File {
	path := filepath.Join(t.TempDir(), "model")
	must(t, os.WriteFile(path, nil, 0o444))
	must(t, os.Chtimes(path, time.Unix(1e9, 0), time.Unix(1e9, 0)))
	model, err := os.Open(path)
	must(t, err)
	t.Cleanup(func() { model.Close() })
	return model
}

func save(path string, options Options) error {
	f, err := Create(path, options)
	if err != nil {
		return err
	}
	defer f.Discard()
	_, _ = f.Write([]byte("new")) // Commit must report its error
	return f.Commit()
}

// systems are the calls that always fail on some kinds of system.
var systems = map[string][]string{
	"usual":            nil,
	"no unnamed files": {"OpenUnnamed"},
	"Android":          {"LinkUnnamed", "RenameNew"},
	"FAT":              {"OpenUnnamed", "RenameNew", "Chown"},
}

func TestEverySystemSaves(t *testing.T) {
	for name, refused := range systems {
		t.Run(name, func(t *testing.T) {
			refuse(t, refused...)
			path, model := filepath.Join(t.TempDir(), "out"), readOnlyModel(t)
			must(t, save(path, Options{}))
			linksForbidden.Store(false)
			if err := save(path, Options{}); !errors.Is(err, fs.ErrExist) {
				t.Errorf("saving again gives %v", err)
			}
			must(t, save(path, Options{Replace: true, Like: model}))
			wantOnly(t, path, "new")
			wantLike(t, path, model)
		})
	}
}

// Under protected_hardlinks, a file that was given away cannot be linked.
func TestOwnerIsSetLast(t *testing.T) {
	bothWays(t, func(t *testing.T, path string) {
		chown, givenAway := sys.Chown, false
		defer func() { sys.Chown = chown }()
		sys.Chown = func(f *os.File, owner, group int) error {
			if _, err := os.Lstat(path); owner >= 0 && err != nil {
				givenAway = true
			}
			return chown(f, owner, group)
		}
		must(t, save(path, Options{Like: readOnlyModel(t)}))
		if givenAway {
			t.Error("the owner was set before the file had its name")
		}
	})
}

// FAT on Windows stamps a written file with the time at which it is closed.
func TestTimesOutlastTheClose(t *testing.T) {
	bothWays(t, func(t *testing.T, path string) {
		endWriting := sys.EndWriting
		defer func() { sys.EndWriting = endWriting }()
		sys.EndWriting = func(f *os.File) error {
			return errors.Join(endWriting(f), os.Chtimes(f.Name(), time.Now(), time.Now()))
		}
		model := readOnlyModel(t)
		must(t, save(path, Options{Like: model}))
		wantLike(t, path, model)
	})
}

func TestEachCallFailingInTurn(t *testing.T) {
	failed := map[string]bool{}
	for name, refused := range systems {
		for _, old := range []string{"", "old"} {
			for turn, more := 0, true; more; turn++ {
				t.Run(fmt.Sprint(name, "/", old, "/", turn), func(t *testing.T) {
					call := saveWithFault(t, refused, turn, old)
					failed[call], more = true, call != ""
				})
			}
		}
	}
	// The tests below cover Remove, StartWriteback and Fsync.
	for i := range reflect.TypeOf(sys).NumField() {
		call := reflect.TypeOf(sys).Field(i).Name
		if runtime.GOOS == "linux" && !failed[call] && !slices.Contains([]string{"Remove", "StartWriteback", "Fsync"}, call) {
			t.Errorf("%s never failed", call)
		}
	}
}

// saveWithFault replaces the contents old, if any, while the call of that turn fails.
// It returns the call's name, or "" if there were fewer.
func saveWithFault(t *testing.T, refused []string, turn int, old string) (failed string) {
	path, model := filepath.Join(t.TempDir(), "out"), readOnlyModel(t)
	if old != "" {
		must(t, os.WriteFile(path, []byte(old), 0o644))
	}
	fault, published := errors.New("injected fault"), false
	intercept(t, func(call string) error {
		if slices.Contains(refused, call) {
			return fs.ErrPermission
		}
		turn--
		if turn != -1 {
			return nil
		}
		contents, _ := os.ReadFile(path)
		failed, published = call, string(contents) == "new"
		return fault
	})
	err := save(path, Options{Replace: old != "", Like: model})

	mustFail := []string{"Lstat", "Open", "ReadAttributes", "Write", "Copy", "SyncData", "Sync", "EndWriting", "Rename"}
	if pathErr := new(fs.PathError); slices.Contains(mustFail, failed) {
		if !errors.Is(err, fault) || !errors.As(err, &pathErr) || pathErr.Path != path {
			t.Errorf("%s failed, and the error is %v", failed, err)
		}
	} else if err != nil {
		t.Errorf("%s is not essential, but the error is %v", failed, err)
	}
	if err == nil || published {
		wantOnly(t, path, "new")
	} else {
		wantOnly(t, path, old)
	}
	return failed
}

func TestFailedCleanUpKeepsTheCause(t *testing.T) {
	refuse(t, "OpenUnnamed", "SyncData", "Remove")
	path := filepath.Join(t.TempDir(), "out")
	err := save(path, Options{})
	if pathErr := new(fs.PathError); !errors.As(err, &pathErr) || pathErr.Op != "sync" {
		t.Errorf("got %v", pathErr)
	}
	if _, err := os.Lstat(path); err == nil {
		t.Error("the file has its name")
	}
}

func startBatch(t *testing.T, dir string, n int) (batch []*File) {
	for i := range n {
		batch = append(batch, start(t, filepath.Join(dir, fmt.Sprint(i)), Options{}))
	}
	return batch
}

func TestBatchIsSyncedBeforeItIsNamed(t *testing.T) {
	bothWays(t, func(t *testing.T, path string) {
		var calls []string
		intercept(t, func(call string) error {
			if call == "LinkUnnamed" || call == "RenameNew" {
				call = "name"
			}
			if call == "name" || call == "SyncData" || call == "StartWriteback" || (call == "Sync" && slices.Contains(calls, "name")) {
				calls = append(calls, call)
			}
			if call == "StartWriteback" {
				return errors.ErrUnsupported // which does not matter
			}
			return nil
		})
		batch := startBatch(t, filepath.Dir(path), 5)
		batch[0].StartSync()
		n, err := CommitAll(batch, 3)
		want := []string{"StartWriteback", "SyncData", "name", "Sync"}
		if runtime.GOOS == "windows" || runtime.GOARCH == "wasm" {
			want = want[:3] // no folder can be synced
		}
		if n != 5 || err != nil || !slices.Equal(slices.Compact(calls), want) {
			t.Errorf("got %d, %v and the calls %v", n, err, calls)
		}
	})
}

func TestBatchStopsAtItsFirstFailure(t *testing.T) {
	bothWays(t, func(t *testing.T, path string) {
		dir := filepath.Dir(path)
		batch := startBatch(t, dir, 5)
		must(t, os.WriteFile(filepath.Join(dir, "2"), []byte("old"), 0o644))
		must(t, batch[3].file.Close())
		if n, err := CommitAll(batch, 3); n != 2 || !errors.Is(err, fs.ErrExist) {
			t.Errorf("got %d and %v", n, err)
		}
		wantFolder(t, dir, map[string]string{"0": "new", "1": "new", "2": "old"})
	})
}
