package main

import (
	"os"
	"time"

	"github.com/rs/zerolog"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/harmless"
)

// logger writes to standard error: readable on a terminal, JSON elsewhere.
func (inv *invocation) logger(cfg config.Log) zerolog.Logger {
	out := zerolog.SyncWriter(inv.Stderr)
	if cfg.Format == config.TextLog || cfg.Format == config.AutoLog && inv.StderrIsTerminal {
		out = zerolog.ConsoleWriter{
			Out:        out,
			TimeFormat: time.TimeOnly,
			NoColor:    !inv.StderrIsTerminal || os.Getenv("NO_COLOR") != "",
			// ConsoleWriter quotes fields, but not the message.
			FormatPrepare: func(event map[string]any) error {
				if message, ok := event[zerolog.MessageFieldName].(string); ok {
					event[zerolog.MessageFieldName] = harmless.Line(message)
				}
				return nil
			},
		}
	}
	return zerolog.New(out).Level(cfg.Level).With().Timestamp().Logger()
}
