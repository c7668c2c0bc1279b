package main

import (
	"fmt"
	"hash/maphash"
)

var seed = maphash.MakeSeed()

// answer sums up a reply: its result, and its entries' DNs and values in any order.
type answer struct {
	code         int
	values, size int
	hash         uint64
}

func (a *answer) expect(values ...string) {
	for _, v := range values {
		a.values, a.size, a.hash = a.values+1, a.size+len(v), a.hash+maphash.String(seed, v)
	}
}

// probe is a request with the answer that it must get.
type probe struct {
	request []byte
	want    answer
}

// hashLimit is the size over which a timed reply's values are only counted and
// measured, since hashing them would make the driver the bottleneck.
const hashLimit = 64 << 10

func (c *client) check(p *probe, thorough bool) error {
	var got answer
	hashed := thorough || p.want.size <= hashLimit
	add := func(v []byte) {
		got.values, got.size = got.values+1, got.size+len(v)
		if hashed {
			got.hash += maphash.Bytes(seed, v)
		}
	}
	end, err := c.do(p.request, func(e entry) {
		add(e.dn())
		for _, value := range e.values {
			add(value)
		}
	})
	if err != nil {
		return err
	}
	if got.code = end.code; !hashed {
		got.hash = p.want.hash
	}
	if got != p.want {
		return fmt.Errorf("wrong answer to %q: got %+v %s, want %+v", p.request, got, end.message, p.want)
	}
	return nil
}
