name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash # with pipefail

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
        with:
          path: bzip2
          fetch-depth: 0 # .ci/compat needs the releases' commits

      # Optional. Without the corpora, the tests that need them are skipped.
      - name: Fetch the test data
        if: vars.TESTDATA_REPOSITORY != ''
        uses: actions/checkout@v7
        with:
          repository: ${{ vars.TESTDATA_REPOSITORY }}
          path: shared

      - uses: actions/setup-go@v7
        with:
          go-version: stable
          cache-dependency-path: bzip2/**/go.sum

      # scripts/loopback-only needs a user namespace, which Ubuntu restricts.
      - run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0

      - run: .ci/run
        working-directory: bzip2

      - run: .ci/compat
        working-directory: bzip2

  oldstable:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7

      - uses: actions/setup-go@v7
        with:
          go-version: oldstable

      - run: .ci/run test

  # Real processors, where .ci/run has only an emulator.
  arm64:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04-arm, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7

      - uses: actions/setup-go@v7
        with:
          go-version: stable
          cache-dependency-path: |
            go.sum
            bench/go.sum

      - name: Test the library, and time the assembly against plain Go
        run: go run -C bench . -check | tee -a "$GITHUB_STEP_SUMMARY"

      - name: Test the commands
        run: go test ./cmd/...

  windows:
    runs-on: windows-2025
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7

      - uses: actions/setup-go@v7
        with:
          go-version: stable

      # Git's bash would put its own Unix programs first on the path.
      - run: go test -short ./...
        shell: pwsh
