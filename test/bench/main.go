// Command bench loads one invented campus into groupsd and into OpenLDAP's slapd,
// drives each in turn on loopback, and prints the figures beside their targets.
// It needs Linux. A wrong answer fails the run; a missed target is only marked.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"
)

type options struct {
	groupsd     string
	perJob      time.Duration
	jobs        *regexp.Regexp
	connections int
}

func main() {
	log.SetFlags(log.Ltime)
	if err := benchmark(); err != nil {
		log.Fatal(err)
	}
}

func benchmark() error {
	var o options
	flag.StringVar(&o.groupsd, "groupsd", "bin/groupsd", "the built `binary`")
	flag.IntVar(&o.connections, "connections", 8, "connections at once")
	people := flag.String("people", "300000", "the campus's `size`; several, as in 30000,300000, also show growth")
	seconds := flag.Float64("seconds", 5, "how long each server does each job")
	jobs := flag.String("jobs", "", "run only the jobs whose names match this `regexp`: "+strings.Join(jobNames(), ", "))
	keep := flag.String("keep", "", "work in this new `folder` and keep it")
	flag.Parse()

	var err error
	if o.jobs, err = regexp.Compile(*jobs); err != nil {
		return fmt.Errorf("-jobs: %w", err)
	}
	if o.perJob = time.Duration(*seconds * float64(time.Second)); o.perJob <= 0 || o.connections <= 0 {
		return fmt.Errorf("-seconds and -connections must be above zero")
	}
	var sizes []int
	for text := range strings.SplitSeq(*people, ",") {
		size, err := strconv.Atoi(text)
		if err != nil {
			return fmt.Errorf("-people: %w", err)
		}
		sizes = append(sizes, size)
	}
	work := *keep
	if work != "" {
		err = os.Mkdir(work, 0o700)
	} else if work, err = os.MkdirTemp("", "groupsd-bench-"); err == nil {
		defer os.RemoveAll(work)
	}
	if err != nil {
		return err
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	var reports []*report
	for _, size := range sizes {
		r, err := run(ctx, o, filepath.Join(work, strconv.Itoa(size)), size)
		if err != nil {
			return err
		}
		r.print(os.Stdout)
		reports = append(reports, r)
	}
	for i := 1; i < len(reports); i++ {
		printGrowth(os.Stdout, reports[i-1], reports[i])
	}
	return nil
}
