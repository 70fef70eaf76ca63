# A broker, three workers and a coordinator that solves the example: docker compose up
# docs/cluster.md shows how to run other problems and add workers.

x-image: &image
  image: ${RINGSOLVE_TAG:-ringsolve:local}
  pull_policy: never
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-health: &health
  interval: 5s
  timeout: 30s
  retries: 3
  start_period: 2m

x-after-setup: &after-setup
  setup: {condition: service_completed_successfully}

x-worker: &worker
  <<: *image
  entrypoint: [worker]
  environment:
    RINGSOLVE_INVITE: /site/invite
    RINGSOLVE_DATA: /site/rows.csv
    RINGSOLVE_STATE: /state
    RINGSOLVE_MONITOR: 0.0.0.0:9090
  healthcheck:
    <<: *health
    test: [CMD, worker, health, "9090"]
  networks: [sites]
  restart: unless-stopped

services:
  broker:
    <<: *image
    build:
      context: ..
      dockerfile: deploy/Dockerfile
      args:
        BUILDER: ${RINGSOLVE_BUILDER:-golang:1.26}
    command: [coordinator, broker, --listen, "0.0.0.0:4222", --advertise, broker, --monitor, "0.0.0.0:9090"]
    environment:
      RINGSOLVE_STATE: /state
    volumes: ["state:/state"]
    networks: [sites, hub]
    healthcheck:
      <<: *health
      test: [CMD, coordinator, health, "9090"]
    restart: unless-stopped

  # Hands each party its invite and its generated rows, and exits. It is root in order to set their owners.
  setup:
    <<: *image
    command: [setup, north, south, east]
    user: "0:0"
    cap_add: [CHOWN, DAC_OVERRIDE, FOWNER]
    network_mode: none
    tmpfs: [/tmp]
    volumes:
      - state:/state
      - coordinator:/parties/coordinator
      - north:/parties/north
      - south:/parties/south
      - east:/parties/east
      - ./compose.yaml:/host/compose.yaml:ro,z
      - ./jobs:/host/jobs:z
      - ./sites:/host/sites:z
    depends_on:
      broker: {condition: service_healthy}

  north:
    <<: *worker
    depends_on: *after-setup
    volumes: ["north:/site:ro", "north-secret:/state"]
  south:
    <<: *worker
    depends_on: *after-setup
    volumes: ["south:/site:ro", "south-secret:/state"]
  east:
    <<: *worker
    depends_on: *after-setup
    volumes: ["east:/site:ro", "east-secret:/state"]

  # What the services that add-worker writes extend.
  added:
    <<: *worker
    profiles: [added]

  coordinator:
    <<: *image
    entrypoint: [coordinator]
    command: [solve, cluster.yaml, --out, result.json, --report, report.html]
    working_dir: /jobs
    environment:
      RINGSOLVE_INVITE: /coordinator/invite
      RINGSOLVE_HTTP: 0.0.0.0:8080
    ports: ["127.0.0.1:${RINGSOLVE_PAGE_PORT-8080}:8080"]
    volumes: ["coordinator:/coordinator:ro", "./jobs:/jobs:z"]
    depends_on: *after-setup
    networks: [hub]

# Workers reach the broker, and not the coordinator's page.
networks:
  sites:
  hub:

volumes:
  state:
  coordinator:
  north:
  south:
  east:
  north-secret:
  south-secret:
  east-secret:
