GO ?= go
GOLANGCI_LINT ?= golangci-lint
# Extra flags for `go test`, `groupsd demo` and the benchmark.
TESTFLAGS ?=
DEMOFLAGS ?=
BENCHFLAGS ?=
# What `make dist` builds. With no VERSION, Go takes one from the git tag or commit.
TARGETS ?= linux/amd64 linux/arm64
VERSION ?=
# How long `make fuzz` runs each target, and which ones.
FUZZTIME ?= 5m
FUZZ ?= Fuzz

APICHECK = $(GO) run -C test/apicheck .

.PHONY: build test lint demo bench dist fuzz fixture api

build:
	CGO_ENABLED=0 $(GO) build -trimpath -o bin/groupsd ./cmd/groupsd

test:
	$(GO) test $(TESTFLAGS) ./...
	$(GO) test -C test/apicheck $(TESTFLAGS) .

lint:
	@unformatted=$$(gofmt -l .) && [ -z "$$unformatted" ] || { echo "gofmt would change: $$unformatted" >&2; exit 1; }
	$(GO) vet ./...
	$(GOLANGCI_LINT) run ./...
	$(GO) vet -C test/apicheck .
	$(APICHECK) ../.. released.zip

demo: build
	bin/groupsd demo $(DEMOFLAGS)

bench: build
	$(GO) run ./test/bench $(BENCHFLAGS)

dist:
	GO='$(GO)' VERSION='$(VERSION)' packaging/dist $(TARGETS)

# Go fuzzes one target at a time. A failing input is left in the package's
# testdata/fuzz, where it is an ordinary test from then on.
fuzz:
	@grep -rEo --include='*_test.go' '^func Fuzz[A-Za-z0-9_]*' . | sed 's|/[^/]*:func | |' | grep -E '$(FUZZ)' | sort | { \
		ran= failed=; \
		while read -r package name; do \
			echo "== $$package $$name"; ran=1; \
			$(GO) test -run '^$$' -fuzz "^$$name\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 5s $$package </dev/null || failed="$$failed $$package:$$name"; \
		done; \
		[ -n "$$ran" ] || { echo "no fuzz target matches $(FUZZ)" >&2; exit 1; }; \
		[ -z "$$failed" ] || { echo "failed:$$failed" >&2; exit 1; }; \
	}

# Writes the data folder that every later release must open, and tests it.
fixture: build
	PATH="$$PWD/bin:$$PATH" test/testdata/releases/write '$(VERSION)'
	$(GO) test -count=1 -run TestEveryReleaseOpensWhole ./test

# At a release: records the exported Go names that `make lint` protects from then on.
api:
	$(APICHECK) ../.. released.zip
	$(APICHECK) -w ../.. released.zip
