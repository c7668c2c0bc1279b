package harness

import (
	"io"
	"net/http"
	"strconv"
	"strings"
)

// Get asks the metrics listener for a path, such as /readyz.
func (s *Site) Get(path string) (status int, body string) {
	s.t.Helper()
	client := http.Client{Timeout: Patience, Transport: &http.Transport{DisableKeepAlives: true}}
	reply, err := client.Get("http://" + s.Metrics + path)
	if err != nil {
		s.t.Fatal(err)
	}
	defer reply.Body.Close()
	text, err := io.ReadAll(reply.Body)
	if err != nil {
		s.t.Fatal(err)
	}
	return reply.StatusCode, string(text)
}

// Metric returns the value of a series, which is named as /metrics writes it.
func (s *Site) Metric(series string) float64 {
	s.t.Helper()
	_, body := s.Get("/metrics")
	_, rest, _ := strings.Cut(body, "\n"+series+" ")
	text, _, _ := strings.Cut(rest, "\n")
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		s.t.Fatalf("/metrics lacks %s", series)
	}
	return value
}
