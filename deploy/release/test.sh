#!/usr/bin/env bash
# Installs the committed source both ways, and runs the starter job outside the checkout with each.
set -euo pipefail
cd "$(dirname "$0")/../.."
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

starter_job() {
  (cd "$(mktemp -d -p "$scratch")" &&
    "$1/worker" --version &&
    "$1/coordinator" init study &&
    "$1/coordinator" solve study/problem.yaml --quiet | grep '^solved')
}

echo "== a release archive"
go run ./deploy/release -version v0.0.0-test -out "$scratch/dist" -targets "$(go env GOOS)/$(go env GOARCH)"
(cd "$scratch/dist" && sha256sum --check SHA256SUMS && tar -xzf ./*.tar.gz)
starter_job "$(dirname "$scratch"/dist/*/coordinator)"

echo "== go install from a git URL"
module=$(go list -m)
git init --quiet --bare "$scratch/origin.git"
git -C "$scratch/origin.git" fetch --quiet --update-shallow "$root" HEAD:refs/heads/main
git -C "$scratch/origin.git" symbolic-ref HEAD refs/heads/main
# Git is told that the module's URL means that copy. The scratch module cache keeps the
# copy's versions out of the real one, which serves as a proxy for the dependencies.
(cd "$scratch" &&
  GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0="url.file://$scratch/origin.git.insteadOf" GIT_CONFIG_VALUE_0="https://$module" \
    GIT_ALLOW_PROTOCOL=file GOPRIVATE="$module" GOPROXY="file://$(go env GOMODCACHE)/cache/download,$(go env GOPROXY)" \
    GOMODCACHE="$scratch/modules" GOFLAGS="-modcacherw -trimpath" CGO_ENABLED=0 GOBIN="$scratch/bin" \
    go install "$module/cmd/...@main")
starter_job "$scratch/bin"
