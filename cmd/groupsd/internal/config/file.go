package config

import (
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"text/template"

	"github.com/pelletier/go-toml/v2"
)

// FileName is the file's name in the data folder.
const FileName = "groupsd.toml"

//go:embed groupsd.toml.tmpl
var firstFile string

// Create writes a short, commented file with the choices that init offers. It
// fails if there is one already.
func Create(dir string, c *Config) error {
	var text bytes.Buffer
	if err := template.Must(template.New(FileName).Parse(firstFile)).Execute(&text, c); err != nil {
		return err
	}
	return create(dir, text.Bytes())
}

// Copy is like [Create], with the text of another file.
func Copy(dir, from string) error {
	text, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return create(dir, text)
}

func create(dir string, text []byte) error {
	f, err := os.OpenFile(filepath.Join(dir, FileName), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = f.Write(text)
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		os.Remove(f.Name())
	}
	return err
}

// Load reads the file in the data folder dir over the defaults, and validates it.
func Load(dir string) (*Config, error) {
	c, err := LoadFile(filepath.Join(dir, FileName))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is not a data folder: it has no %s; name one with --dir or GROUPSD_DIR, or make one with 'groupsd init'", dir, FileName)
	}
	if errors.Is(err, fs.ErrPermission) {
		return nil, fmt.Errorf("%w; run groupsd as the user who owns the data folder and its files", err)
	}
	return c, err
}

// LoadFile is like [Load], for a file anywhere.
func LoadFile(path string) (*Config, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	c := Default()
	if err = decode(text, c); err == nil {
		err = c.Validate()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

func decode(text []byte, into *Config) error {
	text = bytes.TrimPrefix(text, []byte("\uFEFF"))
	if bytes.HasPrefix(text, []byte("\xff\xfe")) || bytes.HasPrefix(text, []byte("\xfe\xff")) {
		return errors.New("it is in UTF-16: save it as UTF-8")
	}
	err := toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(into)
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		var faults []string
		for _, e := range unknown.Errors {
			faults = append(faults, describeUnknown(&e))
		}
		return errors.New(strings.Join(faults, "; "))
	}
	if e, ok := errors.AsType[*toml.DecodeError](err); ok {
		return reword(e, text)
	}
	if err != nil {
		return err
	}
	if err := into.takeNewDefaults(text); err != nil {
		return err
	}
	return checkDurations("", reflect.ValueOf(into))
}

func (c *Config) validateSections() error {
	for field, value := range reflect.ValueOf(c).Elem().Fields() {
		if !field.IsExported() {
			continue
		}
		if section, ok := value.Addr().Interface().(interface{ Validate() error }); ok {
			if err := section.Validate(); err != nil {
				return fmt.Errorf("[%s] %w", keyOf(field), err)
			}
		}
	}
	return nil
}
