package cli

import (
	"io"
	"os"
	"time"

	"github.com/rs/zerolog"

	"github.com/groupsd/groupsd/cmd/groupsd/internal/config"
	"github.com/groupsd/groupsd/cmd/groupsd/internal/harmless"
)

// logger writes to standard error: readable on a terminal, JSON elsewhere.
func (inv *invocation) logger(cfg config.Log) zerolog.Logger {
	out := zerolog.SyncWriter(harmlessLog{inv.Stderr})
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

// harmlessLog escapes the controls that JSON allows in strings, and that zerolog
// therefore leaves in both formats. Each write is a whole line.
type harmlessLog struct{ io.Writer }

func (w harmlessLog) Write(line []byte) (int, error) {
	_, err := io.WriteString(w.Writer, harmless.JSON(string(line)))
	return len(line), err
}
