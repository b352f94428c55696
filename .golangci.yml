version: "2"
run:
  allow-serial-runners: true
linters:
  default: standard
  enable:
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    staticcheck:
      dot-import-whitelist:
        - maragu.dev/gomponents/html
    revive:
      enable-default-rules: true
      rules:
        - name: dot-imports
          arguments:
            - allowedPackages: [maragu.dev/gomponents/html]
  exclusions:
    presets:
      - std-error-handling
    rules:
      # cgo's own pointer checks compare 0 with 0.
      - path: internal/testkit/peer/nghttp3/
        linters: [gocritic]
        text: dupSubExpr
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
