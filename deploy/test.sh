#!/usr/bin/env bash
# Tests the Dockerfile and compose.yaml on this machine's engine, in a copy of the checkout and
# under a project name of its own. It pulls no image. Nothing here is timed: each step waits for an event.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! docker compose version >/dev/null 2>&1 && ! command -v "${COMPOSE:-docker-compose}" >/dev/null; then
  apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends docker-compose
fi
. deploy/compose.sh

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

solve() { timeout $patience $COMPOSE run --rm -T coordinator solve "$1.yaml" --out "$1.json" --quiet >/dev/null; }
write_problem() { cat >"deploy/jobs/$1.yaml" && chmod a+r "deploy/jobs/$1.yaml"; }
get() { (exec 3<>"/dev/tcp/${1%:*}/${1#*:}" && printf 'GET / HTTP/1.0\r\nHost: %s\r\n\r\n' "$1" >&3 && cat <&3); }

step "import the builder"
bash deploy/test-builder.sh "$RINGSOLVE_BUILDER"

step "up, at the root: builds the image and solves the example"
compose up -d
exits "$(service coordinator)" 0
expect "the example" "$(field result status), $(sites result)" "solved, north south east"
grep -q '</html>' deploy/jobs/report.html || fail "there is no report on the host"
expect "the owners on the host" "$(stat -c %u deploy/jobs deploy/jobs/cluster.yaml deploy/sites | xargs)" "$owner $owner $owner"
for name in broker north south east coordinator; do
  expect "the user of $name" "$(inspect "$(service $name)" '{{.Config.User}}')" 65532:65532
done
for name in north south east; do
  await is "$(service $name)" Health.Status healthy
  expect "the mounts of $name" "$(inspect "$(service $name)" '{{range .Mounts}}{{println .Name .RW}}{{end}}' | LC_ALL=C sort | xargs)" \
    "${project}_$name false ${project}_$name-secret true"
  expect "the secret of $name" "$(docker cp "$(service $name):/state" - | tar -t | sort | xargs)" "state/ state/digest-secret-1"
  expect "the files of $name" "$(docker cp "$(service $name):/site" - | tar -t | sort | xargs)" "site/ site/invite site/rows.csv"
done

step "a second up, in deploy/: keeps the workers and the user's edits"
first=$(field result x) north=$(service north)
rm deploy/jobs/result.json
sed -i 's/^name: .*/name: edited/' deploy/jobs/cluster.yaml
(cd deploy && compose up -d)
exits "$(service coordinator)" 0
expect "the second result" "$(field result name) $(field result x)" "edited $first"
expect "north's container" "$(service north)" "$north"

step "another problem on the standing cluster"
model='model: {loss: least_squares, target: systolic, features: [age, dose], standardize: true}'
write_problem other <<<"$model
sites: [north, south, east]"
solve other
expect "the other problem" "$(field other status) $(field other names)" "solved [age,dose,(intercept)]"

step "add a worker with a new file"
rows="$scratch/west's \$exports/new rows.csv"
install -d -m 755 "${rows%/*}"
install -m 644 deploy/sites/west.csv "$rows"
deploy/add-worker west "$rows"
if deploy/add-worker west deploy/sites/west.csv; then fail "a second worker was added under one name"; fi
sed 's/# - {name: west}/- {name: west}/' deploy/jobs/cluster.yaml | write_problem four
solve four
expect "the larger problem" "$(field four status), $(sites four)" "solved, north south east west"
docker run --rm --network none --tmpfs /tmp "$RINGSOLVE_TAG" coordinator demo --json --quiet >deploy/jobs/demo.json
expect "its objective, beside that of one process" "$(printf %.8f "$(field four objective)")" "$(printf %.8f "$(field demo objective)")"

step "an export that is renamed over the worker's file"
head -n 101 deploy/sites/west.csv | install -m 644 /dev/stdin "$rows.new"
mv "$rows.new" "$rows"
solve four
expect "west's rows" "$(($(flat four | sed -E 's/.*"west","rows":([0-9]+),"dropped":([0-9]+).*/\1 + \2/')))" 100

step "the live page, on the host's loopback"
# The step is given because a chosen one depends on the cycles asked for.
ring="$model
sites: [north, south, east]
method: {name: ipgm, step: 1/(L*k)}"
write_problem cut <<<"$ring
stop: {cycles: 1000000}"
run=$project-cut
compose run -d -T --service-ports --name "$run" coordinator solve cut.yaml --out cut.json >/dev/null
await logged "$run" '^ +10 '
page=$(docker port "$run" 8080)
expect "the page's host" "${page%:*}" 127.0.0.1
grep -q south <<<"$(get "$page")" || fail "the page at $page does not show the ring"

step "a worker cut off from the network, and reconnected"
south=$(service south)
docker network disconnect "${project}_sites" "$south"
await logged "$run" 'warn.*south'
await is "$south" Health.Status unhealthy
last_cycle() { docker logs "$run" 2>&1 | awk '$1 ~ /^[0-9]+$/ && NF == 6 { cycle = $1 } END { print cycle }'; }
stalled=$(last_cycle)
docker network connect "${project}_sites" "$south"
goes_on() { (($(last_cycle) > stalled + 1)); }
await goes_on
docker kill --signal INT "$run" >/dev/null
exits "$run" 3
write_problem calm <<<"$ring
stop: {cycles: $(field cut cycles)}"
solve calm
expect "the point, beside that of a calm run" "$(field cut status) $(field cut x)" "interrupted $(field calm x)"
expect "south's restarts" "$(inspect "$south" '{{.RestartCount}}')" 0

step "down, which takes the added worker too"
compose down --volumes --remove-orphans
expect "the containers left" "$(containers)" ""
step "passed"
