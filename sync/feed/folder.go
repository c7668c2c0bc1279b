package feed

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

var extensions = []string{".csv", ".csv.gz", ".xlsx", ".tsv", ".tsv.gz"}

// jsonExtensions count only for a feed with no other file: sites keep JSON beside the CSV that they make of it.
var jsonExtensions = []string{".json", ".json.gz", ".jsonl", ".jsonl.gz", ".ndjson", ".ndjson.gz"}

var (
	errCutOff  = errors.New("the file is cut off")
	errChanged = errors.New("the file changed while it was read: write it under another name, then rename it")
)

// Folder returns the source whose feeds are the files in dir. A file's name
// tells the feed, and its content the format.
func Folder(dir string, config Config) Source { return folder{dir, config} }

type folder struct {
	dir    string
	config Config
}

func (f folder) Open(context.Context) (Set, error) { return f, nil }
func (f folder) Close() error                      { return nil }

// Has counts a folder that cannot be listed, and a file that the settings name, so that the job runs and says so.
func (f folder) Has(feed string) bool {
	names, err := f.find(feed)
	return len(names) > 0 || err != nil || f.config.Files[feed] != ""
}

// Strays takes for a feed any table, and any file with the name of a feed that is
// missing. It leaves a folder that cannot be listed to Has.
func (f folder) Strays(sub string, feeds []string) (strays []string) {
	entries, _ := os.ReadDir(filepath.Join(f.dir, sub))
	var named []string
	for _, table := range slices.Concat(feeds, f.config.LookedUp()) {
		names, _ := f.find(table)
		named = append(named, names...)
	}
	for _, entry := range entries {
		name := path.Join(sub, entry.Name())
		lower := strings.ToLower(name)
		feed, _, _ := strings.Cut(lower, ".")
		isTable := slices.ContainsFunc(extensions, func(ext string) bool { return strings.HasSuffix(lower, ext) })
		switch {
		case entry.IsDir() || strings.HasPrefix(entry.Name(), ".") || strings.HasPrefix(entry.Name(), "~$"): // Excel's lock
		case slices.Contains(named, name):
		case slices.Contains(feeds, feed) && slices.Contains(jsonExtensions, lower[len(feed):]):
			strays = append(strays, name)
		case slices.Contains(feeds, feed) && f.config.Files[feed] == "" && f.Has(feed): // the feed, or an earlier or later version of it
		case isTable || slices.Contains(feeds, feed):
			strays = append(strays, name)
		}
	}
	return strays
}

// fileOf returns the name of a feed's file, which may lack its extension.
func (f folder) fileOf(feed string) string { return path.Clean(cmp.Or(f.config.Files[feed], feed)) }

func (f folder) find(feed string) ([]string, error) {
	sub, base := path.Split(f.fileOf(feed))
	entries, err := os.ReadDir(within(f.dir, sub))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var names, documents []string
	for _, entry := range entries {
		switch ext, ok := strings.CutPrefix(strings.ToLower(entry.Name()), strings.ToLower(base)); {
		case entry.Name() == base && !entry.IsDir() && (path.Ext(base) != "" || f.config.Files[feed] != ""):
			return []string{sub + base}, nil
		case ok && slices.Contains(extensions, ext):
			names = append(names, sub+entry.Name())
		case ok && slices.Contains(jsonExtensions, ext):
			documents = append(documents, sub+entry.Name())
		}
	}
	if names == nil {
		return documents, nil
	}
	return names, nil
}

// within resolves a configured path, which if relative starts from dir.
func within(dir, name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(dir, name)
}

func (f folder) Rows(_ context.Context, layout *Layout) (Rows, error) {
	names, err := f.find(layout.Feed())
	switch {
	case err != nil:
		return nil, err
	case len(names) == 0 && path.Ext(f.fileOf(layout.Feed())) != "":
		return nil, fmt.Errorf("%s is missing from %s", f.fileOf(layout.Feed()), f.dir)
	case len(names) == 0:
		return nil, fmt.Errorf("%s.csv is missing from %s (.csv.gz, .xlsx or .json would do too)", f.fileOf(layout.Feed()), f.dir)
	case len(names) > 1:
		return nil, fmt.Errorf("%s are the same feed: keep only one in %s", strings.Join(names, " and "), f.dir)
	}
	rows, err := openFile(within(f.dir, names[0]), layout, f.config)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", names[0], err)
	}
	rows.origin.Name = names[0]
	return rows, nil
}

// table is a file's rows after its header.
type table interface{ next() (Record, error) }

type fileRows struct {
	file   *os.File
	opened fs.FileInfo
	origin Origin
	table  table
}

func openFile(name string, layout *Layout, config Config) (*fileRows, error) {
	// Opening a named pipe would wait for ever.
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	rows := &fileRows{file: file}
	if rows.opened, err = file.Stat(); err == nil {
		rows.table, rows.origin, err = openTable(file, rows.opened.Size(), layout, config)
	}
	if _, isText := rows.table.(*delimited); isText && slices.ContainsFunc(jsonExtensions, func(ext string) bool { return strings.HasSuffix(strings.ToLower(name), ext) }) {
		err = errors.New("it is not valid JSON, or does not start with an object or a list of them")
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	rows.origin.Time = rows.opened.ModTime()
	return rows, nil
}

func openTable(file io.ReaderAt, size int64, layout *Layout, config Config) (table, Origin, error) {
	magic := make([]byte, 4)
	_, _ = file.ReadAt(magic, 0) // an error comes again with the next read
	open := func() (io.Reader, error) { return io.NewSectionReader(file, 0, size), nil }
	switch {
	case bytes.HasPrefix(magic, []byte("PK\x03\x04")):
		return openWorkbook(file, size, layout, config)
	case bytes.HasPrefix(magic, []byte("\xd0\xcf\x11\xe0")):
		return nil, Origin{}, errors.New("it is an .xls or password-protected workbook: save it as a plain .xlsx or as CSV")
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		open = func() (io.Reader, error) {
			unpacked, err := gzip.NewReader(io.NewSectionReader(file, 0, size))
			if err != nil {
				return nil, fmt.Errorf("%w or damaged: %w", errCutOff, err)
			}
			return &boundedReader{unpacked, config.MaxUnpackedBytes}, nil
		}
	}
	if document, is := asJSON(open, config); is {
		return openJSON(document, layout, config)
	}
	text, err := open()
	if err != nil {
		return nil, Origin{}, err
	}
	return openDelimited(text, layout, config)
}

func (r *fileRows) Origin() Origin { return r.origin }
func (r *fileRows) Close() error   { return r.file.Close() }

func (r *fileRows) Next() (Record, error) {
	record, err := r.table.next()
	if err != nil {
		now, statErr := r.file.Stat()
		if statErr == nil && (now.Size() != r.opened.Size() || !now.ModTime().Equal(r.opened.ModTime())) {
			err = errChanged
		}
	}
	return record, err
}

var errTooLarge = errors.New("it unpacks to more than feeds.max_unpacked_bytes allows")

// boundedReader limits what a compressed stream may give.
type boundedReader struct {
	from io.Reader
	left int64
}

func (b *boundedReader) Read(p []byte) (int, error) {
	n, err := b.from.Read(p)
	if b.left -= int64(n); b.left < 0 {
		return 0, errTooLarge
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("%w or damaged: %w", errCutOff, err)
	}
	return n, err
}
