# shellcheck shell=bash
# Installs what the checks need. Go tools go to a cache folder, at fixed
# versions, and stay out of go.mod.

linter_version=2.12.2
apidiff_version=v0.0.0-20261211212107-2c960c75c82f

tools=${XDG_CACHE_HOME:-$HOME/.cache}/bzip2-ci
linter_home=$tools/golangci-lint-$linter_version
apidiff_home=$tools/apidiff-$apidiff_version
PATH=$linter_home/bin:$apidiff_home/bin:$PATH

install_peers() {
	local pair missing=() as_root=()
	for pair in bzip2:bzip2 lbzip2:lbzip2 pbzip2:pbzip2 7z:p7zip-full bsdtar:libarchive-tools \
		mandoc:mandoc zsh:zsh fish:fish rsync:rsync strace:strace \
		unzip:unzip zip:zip curl:curl python3:python3 ip:iproute2 gcc:gcc; do
		command -v "${pair%:*}" >/dev/null || missing+=("${pair#*:}")
	done
	[ ${#missing[@]} -gt 0 ] || return 0
	[ "$(id -u)" -eq 0 ] || as_root=(sudo)
	"${as_root[@]}" apt-get update -qq
	"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}"
}

# conda-forge's build takes seconds, and compiling it minutes.
install_linter() {
	[ ! -x "$linter_home/bin/golangci-lint" ] || return 0
	if command -v micromamba >/dev/null &&
		micromamba create -y -q -p "$linter_home" -c conda-forge "golangci-lint=$linter_version"; then
		return 0
	fi
	GOBIN=$linter_home/bin go install "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$linter_version"
}

install_apidiff() {
	[ -x "$apidiff_home/bin/apidiff" ] ||
		GOBIN=$apidiff_home/bin go install "golang.org/x/exp/cmd/apidiff@$apidiff_version"
}
