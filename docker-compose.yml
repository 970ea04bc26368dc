# The nine services, each in a container of its own. See docs/machines.md.
#
#   bedside keys
#   BEDSIDE_USER=$(id -u) docker compose up --build      # then open http://127.0.0.1:8000
name: bedside

x-environment: &environment
  BEDSIDE_BUS: tcp://${BEDSIDE_BROKER:-broker}:${BEDSIDE_PORT:-5555}
  BEDSIDE_KEYS: ${BEDSIDE_KEYS_INSIDE:-/keys}

x-health: &health
  interval: 15s
  timeout: 10s
  retries: 2
  start_period: 30s

x-service: &service
  image: bedside:local
  pull_policy: never
  user: ${BEDSIDE_USER:-1000} # who owns ./keys
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  init: true
  restart: unless-stopped
  environment: *environment

services:
  broker:
    <<: *service
    build: .
    pull_policy: build
    command: [bedside, service, broker, --bus, "tcp://${BEDSIDE_LISTEN:-0.0.0.0}:${BEDSIDE_PORT:-5555}"]
    volumes: [./keys/broker:/keys/broker:ro, ./keys/guest:/keys/guest:ro]
    healthcheck:
      <<: *health
      test: [CMD, bedside, tap, heartbeat, --about, broker, --count, "1", --timeout, "5"]

  replayer:
    <<: *service
    command: [bedside, service, replayer, --beds, "${BEDSIDE_BEDS:-4}"]
    volumes: [./keys/replayer:/keys:ro]
    healthcheck:
      <<: *health
      test: [CMD, bedside, tap, heartbeat, --about, replayer, --count, "1", --timeout, "5"]

  rpeak:
    <<: *service
    command: [bedside, service, rpeak]
    volumes: [./keys/rpeak:/keys:ro]
    healthcheck:
      <<: *health
      test: [CMD, bedside, tap, heartbeat, --about, rpeak, --count, "1", --timeout, "5"]

  pacer:
    <<: *service
    command: [bedside, service, pacer]
    volumes: [./keys/pacer:/keys:ro]
    healthcheck:
      <<: *health
      test: [CMD, bedside, tap, heartbeat, --about, pacer, --count, "1", --timeout, "5"]

  pwave:
    <<: *service
    command: [bedside, service, pwave]
    volumes: [./keys/pwave:/keys:ro]
    healthcheck:
      <<: *health
      test: [CMD, bedside, tap, heartbeat, --about, pwave, --count, "1", --timeout, "5"]

  apnea:
    <<: *service
    command: [bedside, service, apnea]
    volumes: [./keys/apnea:/keys:ro]
    healthcheck:
      <<: *health
      test: [CMD, bedside, tap, heartbeat, --about, apnea, --count, "1", --timeout, "5"]

  bci:
    <<: *service
    command: [bedside, service, bci]
    volumes: [./keys/bci:/keys:ro]
    healthcheck:
      <<: *health
      test: [CMD, bedside, tap, heartbeat, --about, bci, --count, "1", --timeout, "5"]

  alarms:
    <<: *service
    command: [bedside, service, alarms]
    volumes: [./keys/alarms:/keys:ro]
    healthcheck:
      <<: *health
      test: [CMD, bedside, tap, heartbeat, --about, alarms, --count, "1", --timeout, "5"]

  dashboard:
    <<: *service
    command: [bedside, dashboard, --web, --listen, "${BEDSIDE_LISTEN:-0.0.0.0}", --port, "${BEDSIDE_WEB_PORT:-8000}"]
    volumes: [./keys/dashboard:/keys:ro]
    ports: ["127.0.0.1:${BEDSIDE_WEB_PORT:-8000}:${BEDSIDE_WEB_PORT:-8000}"] # the page has no login
    healthcheck:
      <<: *health
      test:
        - CMD
        - python
        - -c
        - import socket; socket.create_connection(("127.0.0.1", ${BEDSIDE_WEB_PORT:-8000}), 5)
