#!/usr/bin/env bash
# Imports this machine's Go and the project's modules as a builder image, so that the
# Dockerfile can be tested with no registry. Usage: test-builder.sh IMAGE
set -euo pipefail
image=$1
cd -- "$(dirname -- "$0")/.."
root=$(mktemp -d)
trap 'chmod -R u+w "$root" && rm -rf "$root"' EXIT
mkdir -p "$root"/{tmp,goroot,cache,etc/ssl/certs}

tar -C "$(go env GOROOT)" -ch --exclude=testdata --exclude='*_test.go' --exclude=src/cmd \
  VERSION go.env bin/go pkg/include pkg/tool src | tar -C "$root/goroot" -x
cp /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/certs/" 2>/dev/null || : >"$root/etc/ssl/certs/ca-certificates.crt"

# Copy just this project's modules out of the machine's cache, still zipped, to serve as a proxy.
go mod download
GOPROXY="file://$(go env GOMODCACHE)/cache/download" GOMODCACHE="$root/modules" GOFLAGS=-modcacherw GOSUMDB=off go mod download
mv "$root/modules/cache/download" "$root/proxy"
rm -rf "$root/modules"

# Lend it the compiled dependencies, and the cache entries that name them. This only saves minutes:
# what Go does not find there, it compiles.
cache=$(go env GOCACHE)
objects=$(CGO_ENABLED=0 go list -trimpath -export -deps -f '{{if not (and .Module .Module.Main)}}{{.Export}}{{end}}' ./cmd/... |
  sed -n 's|.*/\(../.*\)-d$|\1|p')
# shellcheck disable=SC2001 # each line gets the suffix
(cd "$cache" &&
  { sed 's/$/-d/' <<<"$objects" && find . -name '*-a' -exec grep -lF "$(cut -d/ -f2 <<<"$objects")" {} +; } |
  tar -c -T - | tar -C "$root/cache" -x) || true

tar -C "$root" -c . | docker import -c "LABEL ringsolve.builder=$image" \
  -c 'ENV PATH=/goroot/bin HOME=/root GOCACHE=/cache GOPROXY=file:///proxy GOSUMDB=off GOTOOLCHAIN=local' - "$image"
