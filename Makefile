# Go and make are all that these need. Tools and products go to bin/ and dist/.

export GOFLAGS += -trimpath

LINT_VERSION  := v2.15.0
GOLANGCI_LINT ?= bin/lint-$(LINT_VERSION)/golangci-lint
WASM          := GOOS=js GOARCH=wasm
# The build tag of the libnghttp3 peer, where it can be compiled.
PEER_TAG       = $(shell [ "$$(go env CGO_ENABLED)" = 1 ] && echo | $$(go env CC) -include nghttp3/nghttp3.h -E - >/dev/null 2>&1 && echo nghttp3)

.PHONY: run build test lint bench

run: build
	bin/qpacklab serve

build:
	go run ./internal/wasmbuild/generate
	go build -tags embedded -o bin/qpacklab ./cmd/qpacklab

# Tests that lack a browser, a peer or the corpus skip, and are listed at the end.
test:
	@log=$$(mktemp); QPACKLAB_SKIP_LOG=$$log go test -tags '$(PEER_TAG)' -count=1 -timeout 12m ./...; status=$$?; \
	if [ -s $$log ]; then echo; echo "Skipped:"; sort -u $$log; fi; rm -f $$log; exit $$status

lint: $(GOLANGCI_LINT)
	@unformatted=$$(gofmt -l .); if [ -n "$$unformatted" ]; then echo "Not formatted by gofmt:"; echo "$$unformatted"; exit 1; fi
	go build ./...
	go vet ./...
	$(GOLANGCI_LINT) run --build-tags '$(PEER_TAG)' ./...
	$(GOLANGCI_LINT) run --build-tags embedded ./web
	$(WASM) go build ./...
	$(WASM) go vet ./...
	$(WASM) $(GOLANGCI_LINT) run ./wasm/...

bench:
	go run -tags '$(PEER_TAG)' ./internal/bench

bin/lint-$(LINT_VERSION)/golangci-lint:
	GOBIN=$(CURDIR)/$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
