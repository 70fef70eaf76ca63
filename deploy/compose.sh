# shellcheck shell=sh
# Sourced by the scripts here: compose runs $COMPOSE, or else whichever Compose is installed.
if [ -z "${COMPOSE:-}" ]; then
  if docker compose version >/dev/null 2>&1; then COMPOSE="docker compose"; else COMPOSE=docker-compose; fi
fi
compose() { $COMPOSE "$@"; }
