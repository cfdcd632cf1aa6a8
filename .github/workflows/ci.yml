name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          path: bzip2

      # The vectors and corpora are not ours to commit: see CONTRIBUTING.md.
      - name: Fetch the test data
        if: vars.TESTDATA_REPOSITORY != ''
        uses: actions/checkout@v4
        with:
          repository: ${{ vars.TESTDATA_REPOSITORY }}
          path: shared

      - uses: actions/setup-go@v5
        with:
          go-version: "1.26"
          cache-dependency-path: bzip2/**/go.sum

      # scripts/loopback-only needs a user namespace, which Ubuntu restricts.
      - run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0

      - run: .ci/run
        working-directory: bzip2
