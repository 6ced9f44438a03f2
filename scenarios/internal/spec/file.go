package spec

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"meshmend/scenarios/internal/layout"
	"meshmend/scenarios/internal/text"
)

// ReadFile returns the bytes of a scenario or a layout. For a missing file its error matches
// fs.ErrNotExist, and offers the nearest of its neighbours and of the other names.
func ReadFile(path string, others ...string) ([]byte, error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, &missingError{path, text.Hint(path, append(neighbours(path), others...))}
	}
	if err != nil {
		return nil, err
	}
	defer f.Close()
	tooLarge := fmt.Errorf("%s: larger than the limit of %d MB", path, layout.MaxBytes>>20)
	switch info, err := f.Stat(); {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, fmt.Errorf("%s is a folder, and a file is needed", path)
	case info.Size() > layout.MaxBytes:
		return nil, tooLarge
	}
	// A pipe tells no size beforehand.
	data, err := io.ReadAll(io.LimitReader(f, layout.MaxBytes+1))
	if len(data) > layout.MaxBytes {
		return nil, tooLarge
	}
	return data, err
}

func neighbours(path string) []string {
	folder, _ := filepath.Split(path)
	entries, _ := os.ReadDir(filepath.Clean(folder)) // Without them there is just no hint.
	var paths []string
	for _, e := range entries {
		if !e.IsDir() {
			paths = append(paths, folder+e.Name())
		}
	}
	return paths
}

type missingError struct{ path, hint string }

func (e *missingError) Error() string { return e.path + ": no such file" + e.hint }
func (e *missingError) Unwrap() error { return fs.ErrNotExist }
