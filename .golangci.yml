version: "2"
linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, misspell, nilerr, revive, unconvert, wastedassign]
  settings:
    # Imports run only downward, as the tables in docs/design.md give them.
    depguard:
      rules:
        schema:
          list-mode: lax
          files: ["${config-path}/schema/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/schema
          deny: &ours
            - {pkg: github.com/groupsd/groupsd/, desc: see the table of folders in docs/design.md}
        certs:
          list-mode: lax
          files: ["${config-path}/certs/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/certs
            - github.com/groupsd/groupsd/internal/
            - github.com/groupsd/groupsd/schema
          deny: *ours
        store:
          list-mode: lax
          files: ["${config-path}/store/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/internal/
            - github.com/groupsd/groupsd/schema
            - github.com/groupsd/groupsd/store
          deny: *ours
        sync:
          list-mode: lax
          files: ["${config-path}/sync/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/internal/
            - github.com/groupsd/groupsd/schema
            - github.com/groupsd/groupsd/store
            - github.com/groupsd/groupsd/sync/
          deny: *ours
        directory:
          list-mode: lax
          files: ["${config-path}/server/directory/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/internal/
            - github.com/groupsd/groupsd/schema
            - github.com/groupsd/groupsd/server/directory
            - github.com/groupsd/groupsd/store
          deny: *ours
        directory-floor:
          list-mode: lax
          files: ["${config-path}/server/directory/internal/{bounded,logic,refusal}/**", "!$test"]
          deny: *ours
        directory-query:
          list-mode: lax
          files: ["${config-path}/server/directory/internal/query/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/schema$
            - github.com/groupsd/groupsd/server/directory/internal/bounded
            - github.com/groupsd/groupsd/server/directory/internal/logic
            - github.com/groupsd/groupsd/server/directory/internal/refusal
            - github.com/groupsd/groupsd/store/numset
          deny: *ours
        directory-policy:
          list-mode: lax
          files: ["${config-path}/server/directory/internal/policy/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/server/directory/internal/logic
          deny: &rooms
            - {pkg: github.com/groupsd/groupsd/server/directory, desc: see the table of rooms in docs/design.md}
        directory-view:
          list-mode: lax
          files: ["${config-path}/server/directory/internal/view/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/server/directory/internal/bounded
            - github.com/groupsd/groupsd/server/directory/internal/logic
            - github.com/groupsd/groupsd/server/directory/internal/policy
            - github.com/groupsd/groupsd/server/directory/internal/query
            - github.com/groupsd/groupsd/server/directory/internal/refusal
          deny: *rooms
        directory-rooms:
          list-mode: lax
          files: ["${config-path}/server/directory/internal/{edit,explain,login,pushview}/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/server/directory/internal/bounded
            - github.com/groupsd/groupsd/server/directory/internal/logic
            - github.com/groupsd/groupsd/server/directory/internal/policy
            - github.com/groupsd/groupsd/server/directory/internal/refusal
            - github.com/groupsd/groupsd/server/directory/internal/view
          deny: *rooms
        directory-branches:
          list-mode: lax
          files: ["${config-path}/server/directory/internal/{tree,workforce}/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/server/directory/internal/logic
            - github.com/groupsd/groupsd/server/directory/internal/policy
            - github.com/groupsd/groupsd/server/directory/internal/query
            - github.com/groupsd/groupsd/server/directory/internal/refusal
            - github.com/groupsd/groupsd/server/directory/internal/view
          deny: *rooms
        directory-imports:
          list-mode: lax
          files: ["${config-path}/server/directory/internal/imports/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/server/directory/internal/edit
            - github.com/groupsd/groupsd/server/directory/internal/refusal
            - github.com/groupsd/groupsd/server/directory/internal/view
          deny: *rooms
        directory-attention:
          list-mode: lax
          files: ["${config-path}/server/directory/internal/attention/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/server/directory/internal/asking
            - github.com/groupsd/groupsd/server/directory/internal/explain
            - github.com/groupsd/groupsd/server/directory/internal/policy
            - github.com/groupsd/groupsd/server/directory/internal/view
          deny: *rooms
        directory-ldapwrite:
          list-mode: lax
          files: ["${config-path}/server/directory/internal/ldapwrite/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/server/directory/internal/edit
            - github.com/groupsd/groupsd/server/directory/internal/explain
            - github.com/groupsd/groupsd/server/directory/internal/refusal
            - github.com/groupsd/groupsd/server/directory/internal/tree
            - github.com/groupsd/groupsd/server/directory/internal/view
          deny: *rooms
        directory-asking:
          list-mode: lax
          files: ["${config-path}/server/directory/internal/asking/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/server/directory/internal/edit
            - github.com/groupsd/groupsd/server/directory/internal/logic
            - github.com/groupsd/groupsd/server/directory/internal/policy
            - github.com/groupsd/groupsd/server/directory/internal/refusal
            - github.com/groupsd/groupsd/server/directory/internal/view
          deny: *rooms
        ldap:
          list-mode: lax
          files: ["${config-path}/server/ldap/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/certs
            - github.com/groupsd/groupsd/internal/
            - github.com/groupsd/groupsd/schema
            - github.com/groupsd/groupsd/server/directory
            - github.com/groupsd/groupsd/server/internal/
            - github.com/groupsd/groupsd/server/ldap
          deny: *ours
        web:
          list-mode: lax
          files: ["${config-path}/server/web/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/certs
            - github.com/groupsd/groupsd/internal/
            - github.com/groupsd/groupsd/schema
            - github.com/groupsd/groupsd/server/directory
            - github.com/groupsd/groupsd/server/internal/
            - github.com/groupsd/groupsd/server/web
          deny: *ours
        push:
          list-mode: lax
          files: ["${config-path}/server/push/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/internal/
            - github.com/groupsd/groupsd/schema
            - github.com/groupsd/groupsd/server/directory
            - github.com/groupsd/groupsd/server/internal/
            - github.com/groupsd/groupsd/server/push
            - github.com/groupsd/groupsd/store
          deny: *ours
        upstream:
          list-mode: lax
          files: ["${config-path}/server/upstream/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/internal/
            - github.com/groupsd/groupsd/schema
            - github.com/groupsd/groupsd/server/directory
            - github.com/groupsd/groupsd/server/internal/
            - github.com/groupsd/groupsd/server/upstream
          deny: *ours
        shared:
          list-mode: lax
          files: ["${config-path}/internal/**", "${config-path}/server/internal/**", "!$test"]
          allow:
            - github.com/groupsd/groupsd/internal/
            - github.com/groupsd/groupsd/schema
            - github.com/groupsd/groupsd/server/internal/
            - github.com/groupsd/groupsd/store
          deny: *ours
        bbolt:
          list-mode: lax
          files: [$all, "!${config-path}/store/**", "!$test"]
          deny:
            - {pkg: go.etcd.io/bbolt, desc: only store knows the database}
        flags:
          list-mode: lax
          files: ["${config-path}/cmd/groupsd/internal/**", "!${config-path}/cmd/groupsd/internal/cli/**", "!$test"]
          deny:
            - {pkg: github.com/groupsd/groupsd/cmd/groupsd/internal/cli, desc: imports run from cli to demo to daemon to site}
            - {pkg: github.com/spf13/, desc: only cli knows flags}
            - {pkg: flag$, desc: only cli knows flags}
        hold:
          list-mode: lax
          files: ["${config-path}/internal/hold/**", "!$test"]
          deny:
            - {pkg: github.com/groupsd/groupsd/, desc: a hold knows nothing of what is held}
        push-targets:
          list-mode: lax
          files: ["${config-path}/cmd/groupsd/internal/cli/**", "!$test"]
          deny:
            - {pkg: github.com/groupsd/groupsd/server/push, desc: commands know a push target only as a site.Job}
        below-demo:
          list-mode: lax
          files: ["${config-path}/cmd/groupsd/internal/**", "!${config-path}/cmd/groupsd/internal/cli/**", "!${config-path}/cmd/groupsd/internal/demo/**", "!$test"]
          deny:
            - {pkg: github.com/groupsd/groupsd/cmd/groupsd/internal/demo, desc: imports run from cli to demo to daemon to site}
        below-site:
          list-mode: lax
          files: ["${config-path}/cmd/groupsd/internal/{config,control,grouper,harmless,ldif,notices}/**", "!$test"]
          deny:
            - {pkg: github.com/groupsd/groupsd/cmd/groupsd/internal/site, desc: site imports this package}
        below-daemon:
          list-mode: lax
          files: ["${config-path}/cmd/groupsd/internal/**", "!${config-path}/cmd/groupsd/internal/cli/**", "!${config-path}/cmd/groupsd/internal/demo/**", "!${config-path}/cmd/groupsd/internal/daemon/**", "!$test"]
          deny:
            - {pkg: github.com/groupsd/groupsd/cmd/groupsd/internal/daemon, desc: imports run from cli to demo to daemon to site}
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
