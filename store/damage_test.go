package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.etcd.io/bbolt"

	"github.com/groupsd/groupsd/schema"
)

func filled(t *testing.T) (f *fixture, backup []byte) {
	f = newFixture(t)
	var ids []schema.NetID
	for i := range 600 {
		ids = append(ids, schema.NetID(fmt.Sprint("p", i)))
	}
	f.change(&ChangeSet{People: people(ids...)})
	for i := range 40 {
		f.groups(GroupChange{ID: schema.GroupID(fmt.Sprint("g", i)), Create: &Creation{}, Add: members(ids[:15*i]...)})
	}
	var buf bytes.Buffer
	_, err := f.WriteImage(&buf)
	f.must(err)
	return f, buf.Bytes()
}

func TestBackupInstallsWholeAndNeverOverwrites(t *testing.T) {
	f, backup := filled(t)
	path := filepath.Join(t.TempDir(), "copy")
	install := func(replace bool, content []byte) (*Snapshot, error) {
		return Install(t.Context(), path, replace, func(w io.Writer) error { _, err := w.Write(content); return err })
	}
	snap, err := install(false, backup)
	f.must(err)
	if fault := snap.difference(f.Snapshot()); fault != "" {
		t.Errorf("the copy differs in %s", fault)
	}
	if _, err := install(false, backup); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a second install gives %v", err)
	}
	for _, bad := range [][]byte{nil, []byte("not a database"), backup[:len(backup)/2]} {
		if _, err := install(true, bad); !errors.Is(err, ErrDamaged) {
			t.Errorf("%d bad bytes give %v", len(bad), err)
		}
	}
	if files, _ := os.ReadDir(filepath.Dir(path)); len(files) != 1 {
		t.Errorf("the folder holds %v", files)
	}
	if _, err := verify(t.Context(), path); err != nil {
		t.Errorf("the earlier copy was harmed: %v", err)
	}
}

func TestACutOffFileIsCalledThat(t *testing.T) {
	f, backup := filled(t)
	for _, size := range []int{2 * os.Getpagesize(), len(backup) / 2, len(backup) - 1} {
		path := filepath.Join(t.TempDir(), "cut")
		f.must(os.WriteFile(path, backup[:size], 0o600))
		want := fmt.Sprintf("cut off at %d of %d bytes", size, len(backup))
		if _, err := Open(path, Options{}); !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// Damage either is reported or, where it hits nothing in use, changes nothing.
func TestDamageNeverGivesAWrongAnswer(t *testing.T) {
	f, _ := filled(t)
	whole, err := os.ReadFile(f.path)
	f.must(err)
	f.must(f.view(func(tx *bbolt.Tx) error { whole = whole[:tx.Size()]; return nil }))
	random, pageSize, reported := rand.New(rand.NewPCG(3, 4)), os.Getpagesize(), 0
	for round := range 150 {
		damaged, page := slices.Clone(whole), round%(len(whole)/pageSize)*pageSize
		switch round % 4 {
		case 0:
			clear(damaged[page : page+pageSize])
		case 1:
			damaged[page+random.IntN(64)] ^= 1 << random.IntN(8)
		case 2:
			damaged[page+random.IntN(pageSize)] ^= 0xff
		default:
			damaged = damaged[:page+random.IntN(pageSize)]
		}
		path := filepath.Join(t.TempDir(), "damaged")
		f.must(os.WriteFile(path, damaged, 0o600))
		s, err := Open(path, Options{})
		if err == nil {
			if fault := s.Snapshot().difference(f.Snapshot()); fault != "" {
				t.Errorf("round %d opens, and differs in %s", round, fault)
			}
			_, err = s.Check(t.Context())
			f.must(s.Close())
		}
		if errors.Is(err, ErrDamaged) {
			reported++
		} else if err != nil {
			t.Errorf("round %d: %v", round, err)
		}
	}
	if reported < 75 {
		t.Errorf("only %d rounds were reported", reported)
	}
}

// bbolt would meet these with a fault that cannot be caught, or never return.
func TestADamagedPageIsNamedWhileServingAndOnOpening(t *testing.T) {
	const second = pageHeaderSize + elementSize
	branch := func(tx *bbolt.Tx) uint64 { return uint64(tx.Bucket([]byte(subjectBucket)).Root()) }
	buckets := func(tx *bbolt.Tx) uint64 { return uint64(tx.Cursor().Bucket().Root()) }
	for name, c := range map[string]struct {
		page   func(*bbolt.Tx) uint64
		damage func(page []byte, id uint64)
		want   string
	}{
		"overlong branch key": {branch, func(page []byte, _ uint64) {
			binary.NativeEndian.PutUint32(page[second+keySizeAt:], 1<<26)
		}, "has a record that lies outside it"},
		"branch that is its own child": {branch, func(page []byte, id uint64) {
			binary.NativeEndian.PutUint64(page[second+childAt:], id)
		}, "is wrongly referred to"},
		"too many children": {branch, func(page []byte, _ uint64) {
			binary.NativeEndian.PutUint16(page[pageCountAt:], 1<<15)
		}, "has a wrong number of keys"},
		"key outside a small bucket": {buckets, func(page []byte, _ uint64) {
			small := page[bytes.Index(page, []byte(metaBucket))+len(metaBucket)+bucketHeaderSize:]
			binary.NativeEndian.PutUint32(small[second+leafFlagsSize:], 1<<16)
		}, "has a record that lies outside it"},
	} {
		t.Run(name, func(t *testing.T) {
			f, _ := filled(t)
			var id uint64
			f.must(f.view(func(tx *bbolt.Tx) error { id = c.page(tx); return nil }))
			whole, err := os.ReadFile(f.path)
			f.must(err)
			c.damage(whole[id*uint64(os.Getpagesize()):], id)
			_, err = f.db.file.WriteAt(whole, 0)
			f.must(err)
			path := filepath.Join(t.TempDir(), "damaged")
			f.must(os.WriteFile(path, whole, 0o600))

			_, checked := f.Check(t.Context())
			_, opened := Open(path, Options{})
			for _, err := range []error{checked, opened} {
				if !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), fmt.Sprintf("page %d %s", id, c.want)) {
					t.Errorf("got %v", err)
				}
			}
		})
	}
}

func TestCheckFindsAWrongIndex(t *testing.T) {
	f, _ := filled(t)
	*f.Snapshot().memberOf.Edit(1) = Groups{}
	if _, err := f.Check(t.Context()); err == nil || !strings.Contains(err.Error(), "differs from the database in p0") {
		t.Errorf("got %v", err)
	}
}

func TestAnImageHoldsNothingThatWasReplaced(t *testing.T) {
	table, f := NewTable[string]("t"), newFixture(t)
	put := func(value string) {
		c := &ChangeSet{}
		for i := range 200 {
			f.must(table.Put(c, fmt.Sprint(i), strings.Repeat(value, 1+i*i/20))) // some span several pages
		}
		f.change(c)
	}
	put("former")
	put("live")
	file, err := os.ReadFile(f.path)
	f.must(err)
	var image bytes.Buffer
	_, err = f.WriteImage(&image)
	f.must(err)
	if inFile, inImage := bytes.Contains(file, []byte("former")), bytes.Contains(image.Bytes(), []byte("former")); !inFile || inImage {
		t.Errorf("the old value is in the file: %v, and in the image: %v", inFile, inImage)
	}
	snap, err := Install(t.Context(), filepath.Join(t.TempDir(), "copy"), false, func(w io.Writer) error { _, err := image.WriteTo(w); return err })
	f.must(err)
	if fault := snap.difference(f.Snapshot()); fault != "" {
		t.Errorf("the copy differs in %s", fault)
	}
}

func TestALongFreeListIsBlankedWhole(t *testing.T) {
	const pageSize, pages = 512, 1<<16 + 100 // more than the list's header can count
	f := &fixture{t: t, path: filepath.Join(t.TempDir(), "db")}
	db, err := bbolt.Open(f.path, 0o600, &bbolt.Options{PageSize: pageSize, NoSync: true})
	f.must(err)
	defer db.Close()
	file, err := os.Open(f.path)
	f.must(err)
	defer file.Close()
	for _, value := range [][]byte{bytes.Repeat([]byte("gone"), pages*pageSize/4), []byte("live")} {
		f.must(db.Update(func(tx *bbolt.Tx) error {
			b, err := tx.CreateBucketIfNotExists([]byte("b"))
			f.must(err)
			return b.Put([]byte("k"), value)
		}))
	}
	var image bytes.Buffer
	f.must(db.View(func(tx *bbolt.Tx) error {
		_, err := tx.WriteTo(&blanker{w: &image, file: file, pageSize: pageSize})
		return err
	}))
	if bytes.Contains(image.Bytes(), []byte("gone")) || !bytes.Contains(image.Bytes(), []byte("live")) {
		t.Error("the image does not hold the live value alone")
	}
}
