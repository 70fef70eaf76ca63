#!/usr/bin/env bash
# Tests the Dockerfile and compose.yaml on this machine's engine, in a copy of the checkout and
# under a project name of its own. It pulls no image. Nothing here is timed: each step waits for an event.
# Usage: test.sh [COMPOSE...], with each Compose to test; by default the one that is installed.
set -euo pipefail
cd "$(dirname "$0")/.."

. deploy/compose.sh
[ $# -gt 0 ] || set -- "$COMPOSE"
export COMPOSE=$1

project=ringsolvetest$$x$RANDOM
unset COMPOSE_FILE
export COMPOSE_PROJECT_NAME=$project COMPOSE_HTTP_TIMEOUT=600
export RINGSOLVE_TAG=$project:image RINGSOLVE_BUILDER=$project:builder RINGSOLVE_PAGE_PORT= # any free port
patience=600
scratch=$(mktemp -d)
mkdir "$scratch/checkout"
git ls-files -z --cached --others --exclude-standard | tar -c --null --ignore-failed-read -T - | tar -x -C "$scratch/checkout"
cd "$scratch/checkout"
# Root would hide any fault in the ownership of the results.
[ "$(id -u)" -ne 0 ] || chown -R 4321:4321 .
owner=$(stat -c %u deploy/compose.yaml)

containers() { docker ps -aq --filter "label=com.docker.compose.project=$project" "$@"; }
service() { containers --filter "label=com.docker.compose.service=$1" --filter label=com.docker.compose.oneoff=False; }
inspect() { docker container inspect --format "$2" "$1"; }

clean_up() {
  local status=$? container
  set +e
  for container in $(containers); do
    [ "$status" -eq 0 ] || { inspect "$container" '-- {{.Name}} is {{.State.Status}}' && docker logs --tail 30 "$container"; } >&2
    docker rm -f "$container" >/dev/null
  done
  compose down --volumes >/dev/null 2>&1
  # The build stage has no tag, but it and the container of a failed build inherit the builder's label.
  local built=label=ringsolve.builder=$RINGSOLVE_BUILDER
  docker ps -aq --filter "$built" | xargs -r docker rm -f >/dev/null
  # shellcheck disable=SC2046 # a list of IDs
  docker rmi "$RINGSOLVE_TAG" $(docker images -q --filter dangling=true --filter "$built") "$RINGSOLVE_BUILDER" >/dev/null 2>&1
  cd / && rm -rf "$scratch"
  exit "$status"
}
trap clean_up EXIT
trap 'exit 1' INT TERM

step() { echo "-- $* (at $SECONDS s)"; }
fail() { echo "FAIL: $*" >&2 && exit 1; }
expect() { [ "$2" = "$3" ] || fail "$1: got '$2', want '$3'"; }

await() {
  local deadline=$((SECONDS + patience))
  until "$@"; do
    ((SECONDS < deadline)) || fail "waited $patience s for: $*"
    sleep 1
  done
}
is() { [ "$(inspect "$1" "{{.State.$2}}")" = "$3" ]; }
logged() { grep -Eq "$2" <<<"$(docker logs "$1" 2>&1)"; }
exits() { await is "$1" Status exited && expect "the exit code" "$(inspect "$1" '{{.State.ExitCode}}')" "$2"; }

# The readers of deploy/jobs/NAME.json.
flat() { tr -d ' \n' <"deploy/jobs/$1.json"; }
field() { flat "$1" | grep -Eo "\"$2\":(\[[^]]*\]|[^,}]*)" | sed -n '1s/^[^:]*://p' | tr -d '"'; }
sites() { flat "$1" | grep -Eo '"name":"[a-z]*","rows"' | cut -d'"' -f4 | xargs; }

# shellcheck disable=SC2086 # it may be two words
solve() { timeout $patience $COMPOSE run --rm -T coordinator solve "$1.yaml" --out "$1.json" --quiet >/dev/null; }
write_problem() { cat >"deploy/jobs/$1.yaml" && chmod a+r "deploy/jobs/$1.yaml"; }
get() { (exec 3<>"/dev/tcp/${1%:*}/${1#*:}" && printf 'GET / HTTP/1.0\r\nHost: %s\r\n\r\n' "$1" >&3 && cat <&3); }

step "import the builder"
bash deploy/test-builder.sh "$RINGSOLVE_BUILDER"

for COMPOSE in "$@"; do
  step "with $COMPOSE"
  # shellcheck source=test-steps.sh
  . deploy/test-steps.sh
  rm -rf deploy/jobs/* deploy/sites/* deploy/added
done
step "passed"
