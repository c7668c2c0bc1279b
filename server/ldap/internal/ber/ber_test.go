package ber

import (
	"bytes"
	"encoding/asn1"
	"math"
	"testing"
)

var edges = []int{0, 1, 127, 128, 255, 256, 32767, 32768, 65535, 65536, 1 << 23, 1 << 24}

func TestIntegersAgreeWithTheStandardLibrary(t *testing.T) {
	for _, n := range append(edges, math.MaxInt32) {
		want, _ := asn1.Marshal(n)
		got := AppendInt(nil, Integer, n)
		back, _, ok := TakeInt(want, Integer)
		if !bytes.Equal(got, want) || IntSize(n) != len(want) || !ok || back != n {
			t.Errorf("%d: wrote % x, sized %d, read %d; want % x", n, got, IntSize(n), back, want)
		}
	}
	for _, bad := range []string{"\x02\x00", "\x02\x01\x80", "\x02\x05\x00\x80\x00\x00\x00", "\x04\x01\x01", "\x02\x02\x01"} {
		if n, _, ok := TakeInt([]byte(bad), Integer); ok {
			t.Errorf("% x was read as %d", bad, n)
		}
	}
}

func TestLengthsAgreeWithTheStandardLibrary(t *testing.T) {
	for _, n := range edges {
		content := bytes.Repeat([]byte("abc"), n/3+1)[:n]
		want, _ := asn1.Marshal(content)
		wrapped := Wrap(append([]byte{7}, content...), 1, OctetString)
		back, _, ok := Take(want, OctetString)
		if !bytes.Equal(Append(nil, OctetString, content), want) || !bytes.Equal(wrapped[1:], want) ||
			Size(n) != len(want) || !ok || !bytes.Equal(back, content) {
			t.Errorf("length %d differs", n)
		}
	}
}

func TestBrokenElements(t *testing.T) {
	for _, bad := range []string{"", "\x30", "\x30\x01", "\x30\x80\x00\x00", "\x1f\x01\x00", "\x30\x82\x01", "\x30\x88\xff\xff\xff\xff\xff\xff\xff\xff"} {
		if e, _, err := Next([]byte(bad)); err == nil {
			t.Errorf("% x was read as %v", bad, e)
		}
	}
}
