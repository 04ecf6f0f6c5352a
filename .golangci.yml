version: "2"
run:
  allow-parallel-runners: true
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      rules:
        imports-run-one-way:
          files: ["**/pkg/**"]
          deny:
            - {pkg: github.com/scute-project/scute/services, desc: "imports run cmd -> services -> pkg"}
            - {pkg: github.com/scute-project/scute/internal, desc: "imports run cmd -> services -> pkg"}
        services-stand-alone:
          files: ["**/services/**"]
          deny:
            - {pkg: github.com/scute-project/scute/services, desc: a service never imports another}
            - {pkg: github.com/scute-project/scute/internal/cli, desc: "imports run cmd -> services -> pkg"}
            - {pkg: github.com/scute-project/scute/internal/suite, desc: "imports run cmd -> services -> pkg"}
        only-the-wiring-imports-services:
          files: ["**/internal/**", "!**/internal/cli/**", "!**/internal/suite/**"]
          deny:
            - {pkg: github.com/scute-project/scute/services, desc: a service could reach another through this package}
        science-is-pure:
          files: ["**/pkg/**", "!**/pkg/api/**"]
          deny:
            - {pkg: google.golang.org/grpc, desc: science packages do no I/O}
            - {pkg: google.golang.org/protobuf, desc: science packages use no generated code}
            - {pkg: github.com/nats-io, desc: science packages do no I/O}
            - {pkg: github.com/scute-project/scute/pkg/api, desc: science packages use no generated code}
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
