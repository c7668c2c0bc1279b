package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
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

// sample is what a stretch of load took.
type sample struct {
	latencies []time.Duration
	elapsed   time.Duration
}

func (s sample) figures(cpu time.Duration) figures {
	slices.Sort(s.latencies)
	count := len(s.latencies)
	return figures{float64(count) / s.elapsed.Seconds(), s.latencies[count*99/100], cpu / time.Duration(count)}
}

// turns is the number of stretches in which each load is timed.
const turns = 10

// measure warms each load's server up, checking every value, and then times them
// in turns, so that a machine whose speed drifts treats them alike.
func measure(ctx context.Context, o options, loads ...load) ([]figures, error) {
	stretch := func(l load, length time.Duration, thorough bool) (sample, error) {
		limited, cancel := context.WithTimeout(ctx, length)
		defer cancel()
		s, err := l.drive(limited, o.connections, thorough)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return s, fmt.Errorf("%s: %w", filepath.Base(l.server.cmd.Path), err)
		}
		return s, nil
	}
	totals, cpuBefore := make([]sample, len(loads)), make([]time.Duration, len(loads))
	for i, l := range loads {
		_, err := stretch(l, o.perJob/5, true)
		if err == nil {
			cpuBefore[i], err = l.server.cpu()
		}
		if err != nil {
			return nil, err
		}
	}
	for range turns {
		for i, l := range loads {
			s, err := stretch(l, o.perJob/turns, false)
			if err != nil {
				return nil, err
			}
			totals[i] = sample{append(totals[i].latencies, s.latencies...), totals[i].elapsed + s.elapsed}
		}
	}
	all := make([]figures, len(loads))
	for i, total := range totals {
		// This includes what a server does between its turns, such as collecting garbage.
		cpuAfter, err := loads[i].server.cpu()
		if err != nil {
			return nil, err
		}
		all[i] = total.figures(cpuAfter - cpuBefore[i])
	}
	return all, nil
}

// drive runs the load until ctx ends, and at least once on each connection.
func (l load) drive(ctx context.Context, connections int, thorough bool) (sample, error) {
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
		return sample{}, err
	}
	elapsed := time.Since(began)
	return sample{slices.Concat(latencies...), elapsed}, nil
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
