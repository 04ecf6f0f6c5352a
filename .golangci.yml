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
        # Each layer imports only those below it; docs/architecture.md lists them. A test may read files.
        pkg:
          files: ["**/pkg/**"]
          deny:
            - {pkg: github.com/scute-project/scute/services, desc: pkg is the lowest layer}
            - {pkg: github.com/scute-project/scute/internal, desc: pkg is the lowest layer}
        domain:
          files: ["**/internal/domain/**", "!$test"]
          deny:
            - {pkg: github.com/scute-project/scute/internal/cli, desc: domain imports only pkg}
            - {pkg: github.com/scute-project/scute/internal/suite, desc: domain imports only pkg}
            - {pkg: github.com/scute-project/scute/internal/demo, desc: domain imports only pkg}
            - {pkg: github.com/scute-project/scute/services, desc: domain imports only pkg}
            - {pkg: github.com/scute-project/scute/internal/present, desc: domain imports only pkg}
            - {pkg: github.com/scute-project/scute/internal/files, desc: domain imports only pkg}
            - {pkg: github.com/scute-project/scute/internal/ledger, desc: domain imports only pkg}
            - {pkg: github.com/scute-project/scute/internal/platform, desc: domain imports only pkg}
        platform:
          files: ["**/internal/platform/**", "!$test"]
          deny:
            - {pkg: github.com/scute-project/scute/internal/cli, desc: it is above platform}
            - {pkg: github.com/scute-project/scute/internal/suite, desc: it is above platform}
            - {pkg: github.com/scute-project/scute/internal/demo, desc: it is above platform}
            - {pkg: github.com/scute-project/scute/services, desc: it is above platform}
            - {pkg: github.com/scute-project/scute/internal/present, desc: it is above platform}
            - {pkg: github.com/scute-project/scute/internal/files, desc: it is above platform}
            - {pkg: github.com/scute-project/scute/internal/ledger, desc: it is above platform}
        ledger:
          files: ["**/internal/ledger/**", "!$test"]
          deny:
            - {pkg: github.com/scute-project/scute/internal/cli, desc: it is above the ledger}
            - {pkg: github.com/scute-project/scute/internal/suite, desc: it is above the ledger}
            - {pkg: github.com/scute-project/scute/internal/demo, desc: it is above the ledger}
            - {pkg: github.com/scute-project/scute/services, desc: it is above the ledger}
            - {pkg: github.com/scute-project/scute/internal/present, desc: it is above the ledger}
            - {pkg: github.com/scute-project/scute/internal/files, desc: it is above the ledger}
        files:
          files: ["**/internal/files/**"]
          deny:
            - {pkg: github.com/scute-project/scute/internal/cli, desc: it is above files}
            - {pkg: github.com/scute-project/scute/internal/suite, desc: it is above files}
            - {pkg: github.com/scute-project/scute/internal/demo, desc: it is above files}
            - {pkg: github.com/scute-project/scute/services, desc: it is above files}
            - {pkg: github.com/scute-project/scute/internal/present, desc: it is above files}
        present:
          files: ["**/internal/present/**"]
          deny:
            - {pkg: github.com/scute-project/scute/internal/cli, desc: present reads only through the API}
            - {pkg: github.com/scute-project/scute/internal/suite, desc: present reads only through the API}
            - {pkg: github.com/scute-project/scute/internal/demo, desc: present reads only through the API}
            - {pkg: github.com/scute-project/scute/services, desc: present reads only through the API}
            - {pkg: github.com/scute-project/scute/internal/ledger, desc: present reads only through the API}
        services:
          files: ["**/services/**", "!$test"]
          deny:
            - {pkg: github.com/scute-project/scute/internal/cli, desc: a service has no pages or files}
            - {pkg: github.com/scute-project/scute/internal/suite, desc: a service has no pages or files}
            - {pkg: github.com/scute-project/scute/internal/demo, desc: a service has no pages or files}
            - {pkg: github.com/scute-project/scute/internal/present, desc: a service has no pages or files}
            - {pkg: github.com/scute-project/scute/internal/files, desc: a service has no pages or files}
        controlrule:
          files: ["**/services/controlrule/**"]
          deny:
            - {pkg: github.com/scute-project/scute/services/gateway, desc: a service never imports another}
            - {pkg: github.com/scute-project/scute/services/popmodel, desc: a service never imports another}
            - {pkg: github.com/scute-project/scute/services/pva, desc: a service never imports another}
        gateway:
          files: ["**/services/gateway/**"]
          deny:
            - {pkg: github.com/scute-project/scute/services/controlrule, desc: a service never imports another}
            - {pkg: github.com/scute-project/scute/services/popmodel, desc: a service never imports another}
            - {pkg: github.com/scute-project/scute/services/pva, desc: a service never imports another}
        popmodel:
          files: ["**/services/popmodel/**"]
          deny:
            - {pkg: github.com/scute-project/scute/services/controlrule, desc: a service never imports another}
            - {pkg: github.com/scute-project/scute/services/gateway, desc: a service never imports another}
            - {pkg: github.com/scute-project/scute/services/pva, desc: a service never imports another}
        pva:
          files: ["**/services/pva/**"]
          deny:
            - {pkg: github.com/scute-project/scute/services/controlrule, desc: a service never imports another}
            - {pkg: github.com/scute-project/scute/services/gateway, desc: a service never imports another}
            - {pkg: github.com/scute-project/scute/services/popmodel, desc: a service never imports another}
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
