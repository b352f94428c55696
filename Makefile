# Go and make are all that these need. Tools and products go to bin/ and dist/.

export GOFLAGS += -trimpath

LINT_VERSION  := v2.15.0
GOLANGCI_LINT ?= bin/lint-$(LINT_VERSION)/golangci-lint
TYPESCRIPT    := bin/typescript@7.0.2
AXE           := bin/axe-core@4.14.1
VERSION       ?= $(shell git describe --tags --always --dirty 2>/dev/null)
RELEASE        = -tags embedded -ldflags '-s -w -X main.release=$(VERSION)'
PLATFORMS     ?= linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64
WASM          := GOOS=js GOARCH=wasm
# The build tag of the libnghttp3 peer, where it can be compiled.
PEER_TAG       = $(shell [ "$$(go env CGO_ENABLED)" = 1 ] && echo | $$(go env CC) -include nghttp3/nghttp3.h -E - >/dev/null 2>&1 && echo nghttp3)
# The race detector needs cgo. In CI it always runs.
RACE           = $(shell [ "$$CI" = true -o "$$(go env CGO_ENABLED)" = 1 ] && echo yes)

.PHONY: run build dist test lint lint-scripts axe bench pictures

run: build
	bin/qpacklab serve

build:
	go run ./web/internal/wasmbuild/generate
	CGO_ENABLED=0 go build $(RELEASE) -o bin/qpacklab ./cmd/qpacklab

dist: build
	rm -rf dist
	for platform in $(PLATFORMS); do \
		export GOOS=$${platform%-*} GOARCH=$${platform#*-}; \
		CGO_ENABLED=0 go build $(RELEASE) -o dist/qpacklab-$$platform$$(go env GOEXE) ./cmd/qpacklab || exit; \
	done
	bin/qpacklab export dist/qpacklab-site
	tar -C dist -czf dist/qpacklab-site.tar.gz qpacklab-site
	rm -r dist/qpacklab-site
	cd dist && $$(command -v sha256sum || echo shasum -a 256) qpacklab-* >SHA256SUMS

# Tests that lack a browser, a peer or the corpus skip, and are listed at the end.
# The browser tests take longest, so they start first.
test:
	@log=$$(mktemp); QPACKLAB_SKIP_LOG=$$log go test -tags '$(PEER_TAG)' -count=1 -timeout 14m ./web/browsertest ./...; status=$$?; \
	if [ -n "$(RACE)" ]; then go test -race -count=1 -timeout 5m -skip Browsers ./qpack/endpoint ./internal/live/... || status=1; \
	else echo "  The race detector needs a C compiler" >>$$log; fi; \
	if [ -s $$log ]; then echo; echo "Skipped:"; sort -u $$log; fi; rm -f $$log; exit $$status

lint: $(GOLANGCI_LINT) lint-scripts
	@unformatted=$$(gofmt -l .); if [ -n "$$unformatted" ]; then echo "Not formatted by gofmt:"; echo "$$unformatted"; exit 1; fi
	go build ./...
	go vet ./...
	$(GOLANGCI_LINT) run --build-tags '$(PEER_TAG)' ./...
	$(GOLANGCI_LINT) run --build-tags embedded ./web
	$(WASM) go build ./...
	$(WASM) go vet ./...
	$(WASM) $(GOLANGCI_LINT) run ./wasm/...

# The scripts' JSDoc types are checked where npm is present, and always in CI.
ifeq ($(shell command -v npm)$(filter true,$(CI)),)
lint-scripts:
	@echo "Skipped: checking the scripts' types needs npm"
else
lint-scripts: $(TYPESCRIPT)
	$(TYPESCRIPT)/node_modules/.bin/tsc -p web
	$(TYPESCRIPT)/node_modules/.bin/tsc -p web/worker
endif

# The accessibility tests look for axe-core here.
axe: $(AXE)
	cp $(AXE)/node_modules/axe-core/axe.min.js bin/axe.min.js

$(TYPESCRIPT) $(AXE):
	npm install --prefix $@ --no-audit --no-fund --ignore-scripts $(@F) || { rm -rf $@; exit 1; }

bench:
	go run -tags '$(PEER_TAG)' ./internal/testkit/bench
	go test ./internal/read -run "^$$" -bench Growth -benchtime 1x
	go test ./web/browsertest -run "^$$" -bench . -benchtime 1x

# The manual's pictures are screenshots of the app in Chromium. CI=true makes a missing browser an error.
pictures:
	CI=true go test ./web/browsertest -count=1 -run '^TestPictures$$' -pictures

bin/lint-$(LINT_VERSION)/golangci-lint:
	GOBIN=$(CURDIR)/$(@D) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
