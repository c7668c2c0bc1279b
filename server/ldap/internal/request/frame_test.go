package request

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	wire "github.com/groupsd/groupsd/server/ldap/internal/wiretest"
)

// frames cuts a stream that arrives step bytes at a time.
func frames(f *Framer, stream []byte, step, limit int) (cut [][]byte, err error) {
	r := bytes.NewReader(stream)
	for {
		frame, err := f.Next(limit)
		switch {
		case err != nil:
			return cut, err
		case frame != nil:
			cut = append(cut, slices.Clone(frame))
		case errors.Is(f.Fill(io.LimitReader(r, int64(step))), io.EOF):
			return cut, nil
		}
	}
}

func TestFramesSurviveAnySplit(t *testing.T) {
	var want [][]byte
	for i, size := range []int{0, 1000, 5, 1024, 70_000, 3, 3000, 3000, 1} {
		want = append(want, wire.Message(i, wire.Bind("", strings.Repeat("x", size))))
	}
	for _, step := range []int{1, 7, 1023, 1024, 1 << 20} {
		var f Framer
		got, err := frames(&f, slices.Concat(want...), step, 1<<20)
		if err != nil || !slices.EqualFunc(got, want, bytes.Equal) {
			t.Errorf("step %d: %d frames, %v", step, len(got), err)
		}
		if cap(f.buf) > len(f.small) {
			t.Errorf("step %d: an idle framer keeps %d bytes", step, cap(f.buf))
		}
	}
}

func TestALengthTakesNoMemory(t *testing.T) {
	var f Framer
	_, err := frames(&f, append([]byte{0x30, 0x83, 0xf0, 0, 0}, make([]byte, 5000)...), 100, 16<<20)
	if err != nil || cap(f.buf) > 16<<10 {
		t.Errorf("%d bytes are held; %v", cap(f.buf), err)
	}
}

func TestSizeLimit(t *testing.T) {
	frame := wire.Message(1, wire.Bind("", strings.Repeat("x", 300)))
	if got, err := Frame(frame, len(frame)); len(got) != len(frame) || err != nil {
		t.Errorf("at the limit: %v", err)
	}
	if _, err := Frame(frame[:4], len(frame)-1); err == nil {
		t.Error("over the limit, the header alone was not refused")
	}
}

func FuzzFramer(f *testing.F) {
	f.Add(slices.Concat(searchFor(ab), wire.Padded(searchFor(ab)), wire.Message(2, wire.Bind("", strings.Repeat("x", 1500)))), uint16(3))
	f.Add([]byte("GET / HTTP/1.1\r\n"), uint16(0))
	f.Fuzz(func(t *testing.T, stream []byte, step uint16) {
		whole, wholeErr := frames(new(Framer), stream, len(stream), 4096)
		split, splitErr := frames(new(Framer), stream, int(step)+1, 4096)
		if !slices.EqualFunc(whole, split, bytes.Equal) || (wholeErr == nil) != (splitErr == nil) {
			t.Fatalf("%d frames and %v, but split, %d and %v", len(whole), wholeErr, len(split), splitErr)
		}
		if !bytes.HasPrefix(stream, slices.Concat(split...)) {
			t.Fatal("the frames are not the stream's bytes")
		}
	})
}
