package event

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/groupsd/groupsd/sync/feed"
)

// Publish sends the events in r, which has the forms of [Intake.Read], to the
// configured subject. It returns how many the broker has stored. dir is the data folder.
func Publish(ctx context.Context, config Config, dir string, r io.Reader) (stored int, err error) {
	conn, err := config.Connect(dir)
	if err != nil {
		return 0, err
	}
	defer conn.Close()
	js, err := jetstream.New(conn)
	if err != nil {
		return 0, err
	}
	err = split(feed.Unicode(r), config.MaxEventBytes, func(place string, data []byte) error {
		ctx, cancel := context.WithTimeout(ctx, time.Duration(config.Timeout))
		defer cancel()
		if _, err := js.Publish(ctx, config.Subject, data); err != nil {
			return fmt.Errorf("%s: %w", place, err)
		}
		stored++
		return nil
	})
	return stored, err
}
