# The commands' binaries and packages. To try it:
#
#   goreleaser release --snapshot --clean
version: 2
project_name: gbzip2

# A nested module's tag is not the commands' version.
git:
  ignore_tags: ["bzbeam/*"]

# GoReleaser matches no pattern against a tag on HEAD itself. A release refuses such a
# tag. For a snapshot, RawVersion is then 0.0.0, where Version would have the slash.
snapshot:
  version_template: "{{ .RawVersion }}-SNAPSHOT-{{ .ShortCommit }}"

before:
  hooks:
    - scripts/release-files build

builds:
  - &build
    id: gbzip2
    binary: gbzip2
    main: ./cmd/gbzip2
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath]
    ldflags:
      - -s -w -X {{ .ModulePath }}/cmd/internal/manual.version=v{{ .Version }}
    mod_timestamp: "{{ .CommitTimestamp }}"
  - <<: *build
    id: bztool
    binary: bztool
    main: ./cmd/bztool

archives:
  - formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    wrap_in_directory: true
    files:
      - LICENSE
      - README.md
      - { src: build/man/*, dst: man }
      - { src: build/completions/*, dst: completions }
      - { src: build/NOTICES, dst: NOTICES }

nfpms:
  - formats: [deb]
    section: utils
    priority: optional
    homepage: https://github.com/bzip2/bzip2
    maintainer: "{{ envOrDefault \"DEB_MAINTAINER\" \"The bzip2 Go Authors\" }}"
    license: BSD-3-Clause
    description: |-
      parallel bzip2 compressor, and tools for bzip2 files
      gbzip2 takes bzip2's options and uses every core in both directions.
      bztool inspects, indexes and repairs bzip2 files.
    contents:
      - { src: build/man/*.1.gz, dst: /usr/share/man/man1/ }
      - { src: build/completions/gbzip2.bash, dst: /usr/share/bash-completion/completions/gbzip2 }
      - { src: build/completions/bztool.bash, dst: /usr/share/bash-completion/completions/bztool }
      - { src: build/completions/gbzip2.zsh, dst: /usr/share/zsh/vendor-completions/_gbzip2 }
      - { src: build/completions/bztool.zsh, dst: /usr/share/zsh/vendor-completions/_bztool }
      - { src: build/completions/*.fish, dst: /usr/share/fish/vendor_completions.d/ }
      - { src: LICENSE, dst: /usr/share/doc/gbzip2/copyright }
      - { src: build/NOTICES, dst: /usr/share/doc/gbzip2/NOTICES }

checksum:
  name_template: checksums.txt

changelog:
  use: github-native
