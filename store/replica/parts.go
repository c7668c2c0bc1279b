package replica

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"strconv"
	"strings"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// parts names data that is spread over messages. It is filed under the number of
// a change, so trimming removes it even if its writer died before using it.
type parts struct {
	Seq    uint64    `json:"seq"`
	ID     uuid.UUID `json:"id"`
	Count  int       `json:"count"`
	SHA256 []byte    `json:"sha256"`
}

const partsKey = "parts."

func (p parts) key(n int) string { return fmt.Sprintf("%s%d.%s.%d", partsKey, p.Seq, p.ID, n) }

// partSize leaves room for headers, and keeps one request short on a slow link.
func (l *link) partSize() int { return int(min(l.conn.MaxPayload()/2, 512<<10)) }

func (s *state) upload(ctx context.Context, seq uint64, data io.Reader) (*parts, error) {
	p, sum, buf := &parts{Seq: seq, ID: uuid.New()}, sha256.New(), make([]byte, s.partSize())
	for ; ; p.Count++ {
		n, err := io.ReadFull(data, buf)
		if errors.Is(err, io.EOF) {
			p.SHA256 = sum.Sum(nil)
			return p, nil
		}
		if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, err
		}
		sum.Write(buf[:n])
		m := &nats.Msg{Subject: s.prefix + p.key(p.Count), Data: buf[:n]}
		if err := s.config.persist(ctx, func(ctx context.Context) error { return s.publish(ctx, m) }); err != nil {
			return nil, fmt.Errorf("storing part %d: %w", p.Count+1, err)
		}
	}
}

// download returns a reader that ends cleanly only if the data is whole.
func (s *state) download(ctx context.Context, p parts) io.Reader {
	return &partsReader{ctx: ctx, state: s, parts: p, sum: sha256.New()}
}

type partsReader struct {
	ctx   context.Context
	state *state
	parts parts
	next  int
	rest  []byte
	sum   hash.Hash
}

func (r *partsReader) Read(buf []byte) (int, error) {
	for len(r.rest) == 0 {
		if r.next == r.parts.Count {
			if !bytes.Equal(r.sum.Sum(nil), r.parts.SHA256) {
				return 0, fmt.Errorf("the parts of change %d are damaged in NATS", r.parts.Seq)
			}
			return 0, io.EOF
		}
		err := r.state.config.persist(r.ctx, func(ctx context.Context) error {
			m, err := r.state.message(ctx, r.parts.key(r.next))
			if err == nil {
				r.rest = m.Data
			}
			return err
		})
		if err != nil {
			return 0, fmt.Errorf("reading part %d of %d of change %d: %w", r.next+1, r.parts.Count, r.parts.Seq, err)
		}
		r.sum.Write(r.rest)
		r.next++
	}
	n := copy(buf, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

// purgeParts removes all that is filed under a number before keep.
func (s *state) purgeParts(ctx context.Context, keep uint64) error {
	prefix := s.prefix + partsKey
	info, err := ask(ctx, s.link, func(ctx context.Context) (*jetstream.StreamInfo, error) {
		return s.stream.Info(ctx, jetstream.WithSubjectFilter(prefix+"*.*.0"))
	})
	if err != nil {
		return err
	}
	for subject := range info.State.Subjects {
		number, _, _ := strings.Cut(strings.TrimPrefix(subject, prefix), ".")
		if seq, err := strconv.ParseUint(number, 10, 64); err == nil && seq < keep {
			if err := s.purge(ctx, s.stream, jetstream.WithPurgeSubject(prefix+number+".>")); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *link) purge(ctx context.Context, stream jetstream.Stream, what jetstream.StreamPurgeOpt) error {
	_, err := ask(ctx, l, func(ctx context.Context) (struct{}, error) { return struct{}{}, stream.Purge(ctx, what) })
	return err
}
