package ber

import "math/bits"

// Size returns the size of an element whose content has this length.
func Size(length int) int {
	if length < 0x80 {
		return 2 + length
	}
	return 2 + (bits.Len(uint(length))+7)/8 + length
}

// IntSize returns the size of the element that AppendInt makes.
func IntSize(n int) int { return 3 + bits.Len(uint(n))/8 }

// AppendHeader appends a tag and a length in its shortest form.
func AppendHeader(b []byte, tag byte, length int) []byte {
	if length < 0x80 {
		return append(b, tag, byte(length))
	}
	digits := (bits.Len(uint(length)) + 7) / 8
	return appendDigits(append(b, tag, 0x80|byte(digits)), length, digits)
}

// AppendInt appends an integer that is not negative.
func AppendInt(b []byte, tag byte, n int) []byte {
	digits := IntSize(n) - 2
	return appendDigits(append(b, tag, byte(digits)), n, digits)
}

// Append appends an element.
func Append[T string | []byte](b []byte, tag byte, content T) []byte {
	return append(AppendHeader(b, tag, len(content)), content...)
}

// Wrap makes b[start:] the content of an element, in place.
func Wrap(b []byte, start int, tag byte) []byte {
	var scratch [10]byte
	header := AppendHeader(scratch[:0], tag, len(b)-start)
	b = append(b, header...)
	copy(b[start+len(header):], b[start:])
	copy(b[start:], header)
	return b
}

func appendDigits(b []byte, n, digits int) []byte {
	for digits--; digits >= 0; digits-- {
		b = append(b, byte(n>>(8*digits)))
	}
	return b
}
