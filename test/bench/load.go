package main

import (
	"context"
	"errors"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

// load is work for one server. Each connection sends its next piece as soon as
// the last is answered.
type load struct {
	server     *server
	pieces     [][]probe
	reconnects bool
}

// figures are for one piece of work.
type figures struct {
	perSecond float64
	p99, cpu  time.Duration
}

// measure warms the server up, checking every value, and then times it.
func (l load) measure(ctx context.Context, o options) (figures, error) {
	warm, cancel := context.WithTimeout(ctx, o.perJob/5)
	defer cancel()
	if _, err := l.drive(warm, o.connections, true); err != nil {
		return figures{}, err
	}
	timed, cancel := context.WithTimeout(ctx, o.perJob)
	defer cancel()
	f, err := l.drive(timed, o.connections, false)
	return f, errors.Join(err, ctx.Err())
}

// drive runs the load until ctx ends, and at least once on each connection.
func (l load) drive(ctx context.Context, connections int, thorough bool) (figures, error) {
	cpuBefore, err := l.server.cpu()
	if err != nil {
		return figures{}, err
	}
	began := time.Now()
	latencies := make([][]time.Duration, connections)
	workers, ctx := errgroup.WithContext(ctx)
	for i := range latencies {
		workers.Go(func() (err error) {
			latencies[i], err = l.work(ctx, i*len(l.pieces)/connections, thorough)
			return err
		})
	}
	if err := workers.Wait(); err != nil {
		return figures{}, err
	}
	elapsed := time.Since(began)
	cpuAfter, err := l.server.cpu()

	all := slices.Concat(latencies...)
	slices.Sort(all)
	return figures{
		perSecond: float64(len(all)) / elapsed.Seconds(),
		p99:       all[len(all)*99/100],
		cpu:       (cpuAfter - cpuBefore) / time.Duration(len(all)),
	}, err
}

func (l load) work(ctx context.Context, next int, thorough bool) (latencies []time.Duration, err error) {
	var c client
	if !l.reconnects {
		if err := c.dial(l.server.address, l.server.bind); err != nil {
			return nil, err
		}
		defer c.close()
	}
	for ; len(latencies) == 0 || ctx.Err() == nil; next++ {
		if !l.reconnects && next%256 == 0 {
			c.allow(patience)
		}
		began := time.Now()
		if err := l.do(&c, l.pieces[next%len(l.pieces)], thorough); err != nil {
			return nil, err
		}
		latencies = append(latencies, time.Since(began))
	}
	return latencies, nil
}

func (l load) do(c *client, piece []probe, thorough bool) error {
	if l.reconnects {
		if err := c.dial(l.server.address, l.server.bind); err != nil {
			return err
		}
		defer c.close()
	}
	for i := range piece {
		if err := c.check(&piece[i], thorough); err != nil {
			return err
		}
	}
	return nil
}
