# shellcheck shell=bash disable=SC2034
# What the scripts in this folder share. Go tools are installed in a cache folder,
# at fixed versions, and stay out of go.mod.

modules=(. bench bzbeam)
current_go=go1.27.3 # fetched, unless the Go in use is as new
qemu_arm64="'$PWD/.ci/qemu-arm64'" # quoted, since "go test -exec" splits at spaces

# Succeeds if the Go in use is the version $1, such as go1.27, or a later one.
go_is_at_least() { printf '%s\n' "$1" "$(go env GOVERSION)" | sort -CV; }

llvm_version=19
linter_version=2.12.2 # conda-forge has this one built, but it cannot read Go 1.27's packages
if go_is_at_least go1.27; then
	linter_version=2.15.0
fi

tools=${XDG_CACHE_HOME:-$HOME/.cache}/bzip2-ci
linter_home=$tools/golangci-lint-$linter_version
PATH=$linter_home/bin:/usr/lib/llvm-$llvm_version/bin:$PATH
# Cached findings name the files of the checkout that made them, where their nolint lines are then sought.
export GOLANGCI_LINT_CACHE=$tools/findings$PWD

# Calls step_NAME for each name, and stops at the first failure.
run_steps() {
	local step
	for step; do
		if ! declare -F "step_$step" >/dev/null; then
			echo "$0: there is no step $step" >&2
			exit 2
		fi
	done
	for step; do
		echo "== $step (at $SECONDS s)"
		"step_$step"
	done
	echo "== passed in $SECONDS s"
}

# Runs the short tests of all but the commands, which start themselves in a way
# that an emulator cannot follow. Arguments go to "go test".
test_library() {
	local packages
	packages=$(go list ./... | grep -v /cmd/)
	# shellcheck disable=SC2086 # one word for each package
	go test -short -timeout 1h "$@" $packages
}

# Each pair is a program and the Debian package that has it.
install_peers() {
	local pair missing=() as_root=()
	for pair in bzip2:bzip2 lbzip2:lbzip2 pbzip2:pbzip2 7z:p7zip-full bsdtar:libarchive-tools \
		bzip3:bzip3 zstd:zstd rg:ripgrep \
		mandoc:mandoc zsh:zsh fish:fish rsync:rsync strace:strace \
		unzip:unzip zip:zip curl:curl python3:python3 ip:iproute2 gcc:build-essential \
		qemu-aarch64-static:qemu-user-static llvm-mc:llvm; do
		command -v "${pair%:*}" >/dev/null || missing+=("${pair#*:}")
	done
	[ ${#missing[@]} -gt 0 ] || return 0
	[ "$(id -u)" -eq 0 ] || as_root=(sudo)
	"${as_root[@]}" apt-get update -qq
	if apt-cache show "llvm-$llvm_version" >/dev/null 2>&1; then
		missing=("${missing[@]/#llvm/llvm-$llvm_version}")
	fi
	"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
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
