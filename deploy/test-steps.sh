# Sourced by test.sh, once for each Compose: what a user does with the cluster, from up to down.
# shellcheck shell=bash disable=SC2154,SC2086 # test.sh sets the variables, and $COMPOSE may be two words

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
