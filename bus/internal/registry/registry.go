// Package registry keeps the files by which a user's programs find the plants on this machine.
//
// Each plant has a folder, and holds a lock on it while it lives. The system drops that lock
// however the process ends, so a folder without one is stale and whoever sees it removes it.
package registry

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// ErrTaken reports that a running plant has the name.
var ErrTaken = errors.New("the name is taken")

const entryFile = "plant.json"

// Entry says how to reach a running plant.
type Entry struct {
	Name string `json:"name"`
	Run  string `json:"run"`
	PID  int    `json:"pid"`
	URL  string `json:"url"`
	// Operator, Viewer and Worker are the credentials files of those roles.
	Operator string `json:"operator,omitempty"`
	Viewer   string `json:"viewer,omitempty"`
	Worker   string `json:"worker,omitempty"`
	CA       string `json:"ca,omitempty"`
	Cert     string `json:"cert,omitempty"`
	Key      string `json:"key,omitempty"`
	Pin      string `json:"pin,omitempty"`
}

// Claim is a plant's hold on its name and folder.
type Claim struct {
	Dir  string
	lock *os.File
}

// Take claims a name, which must be fit to name a file.
func Take(name string) (*Claim, error) {
	root, err := openRoot()
	if err != nil {
		return nil, err
	}
	defer root.Close()
	if _, err := sweep(root.Name()); err != nil {
		return nil, err
	}
	dir := filepath.Join(root.Name(), "plant-"+name)
	if err := os.Mkdir(dir, 0o700); errors.Is(err, fs.ErrExist) {
		return nil, ErrTaken
	} else if err != nil {
		return nil, err
	}
	lock, err := lockDir(dir, syscall.LOCK_NB)
	if err != nil {
		return nil, err
	}
	return &Claim{Dir: dir, lock: lock}, nil
}

// WriteFile stores a file that only the user can read, whole or not at all, and returns its path.
func (c *Claim) WriteFile(name string, content []byte) (string, error) {
	path := filepath.Join(c.Dir, name)
	if err := os.WriteFile(path+".new", content, 0o600); err != nil {
		return "", err
	}
	return path, os.Rename(path+".new", path)
}

// Announce makes the plant appear in List.
func (c *Claim) Announce(e Entry) error {
	content, err := json.MarshalIndent(e, "", "  ")
	if err == nil {
		_, err = c.WriteFile(entryFile, append(content, '\n'))
	}
	return err
}

// Release gives up the name. Whatever it fails to remove, the next sweep does.
func (c *Claim) Release() {
	if root, err := openRoot(); err == nil {
		defer root.Close()
		_ = os.RemoveAll(c.Dir)
	}
	_ = c.lock.Close()
}

// List returns the running plants, by name.
func List() ([]Entry, error) {
	root, err := openRoot()
	if err != nil {
		return nil, err
	}
	defer root.Close()
	dirs, err := sweep(root.Name())
	if err != nil {
		return nil, err
	}
	var entries []Entry
	for _, dir := range dirs {
		var e Entry
		// A plant that is still starting has no entry yet.
		if content, err := os.ReadFile(filepath.Join(dir, entryFile)); err == nil && json.Unmarshal(content, &e) == nil {
			entries = append(entries, e)
		}
	}
	return entries, nil
}

// sweep removes the folders of dead plants and returns those of the living.
func sweep(root string) ([]string, error) {
	found, err := fs.Glob(os.DirFS(root), "plant-*")
	if err != nil {
		return nil, err
	}
	var living []string
	for _, name := range found {
		dir := filepath.Join(root, name)
		lock, err := lockDir(dir, syscall.LOCK_NB)
		switch {
		case errors.Is(err, syscall.EWOULDBLOCK):
			living = append(living, dir)
		case err == nil:
			if err := errors.Join(removeStale(dir), lock.Close()); err != nil {
				return nil, err
			}
		}
	}
	return living, nil
}

// removeStale deletes only what a plant writes, in case the root is a folder with other uses.
func removeStale(dir string) error {
	files, err := os.ReadDir(dir)
	if err != nil {
		return nil //nolint:nilerr // Not a folder, so not a plant's.
	}
	for _, f := range files {
		if ext := filepath.Ext(f.Name()); f.Name() != entryFile && f.Name() != "jetstream" && ext != ".nk" && ext != ".new" {
			return nil
		}
	}
	return os.RemoveAll(dir)
}

func rootPath() string {
	if dir := os.Getenv("MESHMEND_RUNTIME_DIR"); dir != "" {
		return dir
	}
	if dir := os.Getenv("XDG_RUNTIME_DIR"); dir != "" {
		if info, err := os.Stat(dir); err == nil && private(info) {
			return filepath.Join(dir, "meshmend")
		}
	}
	return filepath.Join(os.TempDir(), fmt.Sprintf("meshmend-%d", os.Getuid()))
}

// openRoot locks the folder of all plants, so that a sweep never meets a claim half made.
func openRoot() (*os.File, error) {
	path, err := filepath.Abs(rootPath())
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, fmt.Errorf("%w (set MESHMEND_RUNTIME_DIR to a folder of your own)", err)
	}
	root, err := lockDir(path, 0)
	if err != nil {
		return nil, err
	}
	if info, err := root.Stat(); err != nil || !private(info) {
		_ = root.Close()
		return nil, fmt.Errorf("%s holds credentials, so it must belong to you and be writable by nobody else (or set MESHMEND_RUNTIME_DIR)", path)
	}
	return root, nil
}

func private(info fs.FileInfo) bool {
	stat, ok := info.Sys().(*syscall.Stat_t)
	return ok && int(stat.Uid) == os.Getuid() && info.Mode().Perm()&0o022 == 0
}

func lockDir(path string, flags int) (*os.File, error) {
	dir, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	for {
		err = syscall.Flock(int(dir.Fd()), syscall.LOCK_EX|flags)
		if !errors.Is(err, syscall.EINTR) {
			break
		}
	}
	if err != nil {
		_ = dir.Close()
		return nil, &fs.PathError{Op: "lock", Path: path, Err: err}
	}
	return dir, nil
}
