GO ?= go
GOLANGCI_LINT ?= golangci-lint
# Extra flags for `go test`, `groupsd demo` and the benchmark.
TESTFLAGS ?=
DEMOFLAGS ?=
BENCHFLAGS ?=

.PHONY: build test lint demo bench

build:
	CGO_ENABLED=0 $(GO) build -trimpath -o bin/groupsd ./cmd/groupsd

test:
	$(GO) test $(TESTFLAGS) ./...

lint:
	@unformatted=$$(gofmt -l .) && [ -z "$$unformatted" ] || { echo "gofmt would change: $$unformatted" >&2; exit 1; }
	$(GO) vet ./...
	$(GOLANGCI_LINT) run ./...

demo: build
	bin/groupsd demo $(DEMOFLAGS)

bench: build
	$(GO) run ./test/bench $(BENCHFLAGS)
