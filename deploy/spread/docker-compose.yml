# Points in separate containers. Signalling crosses the networks west and east, and gRPC the default.
#
#   a-link ── west ── stp-link ── east ── b-link

x-image: &image
  image: ${SS7LAB_IMAGE:-ss7lab}
  pull_policy: never
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-mutual-tls: &mutual-tls
  SS7LAB_TLS_CA: /secrets/services/ca.pem
  SS7LAB_TLS_CLIENT_CA: /secrets/services/ca.pem
  SS7LAB_TLS_CERT: /secrets/services/cert.pem
  SS7LAB_TLS_KEY: /secrets/services/key.pem

x-service: &service
  <<: *image
  entrypoint: [ss7lab, serve, --lab, /etc/ss7lab/lab.toml, --listen, "0.0.0.0:7700"]
  environment: *mutual-tls
  volumes:
    - .:/etc/ss7lab:ro
    - secrets:/secrets/services:ro
  restart: unless-stopped
  healthcheck:
    test: [CMD, ss7lab, health]
    interval: 10s
    timeout: 20s
    start_period: 30s
  depends_on:
    secrets: { condition: service_completed_successfully }

services:
  secrets:
    <<: *image
    build:
      context: ../..
      args:
        RUST_IMAGE: ${RUST_IMAGE:-rust:1.95-slim-bookworm}
        BASE_IMAGE: ${BASE_IMAGE:-debian:bookworm-slim}
    command: >-
      secrets /secrets/services --host omap --host results --host tester --host tcap
      --host a-link --host a-network --host b-link --host b-network --host stp-link --host stp-network
    network_mode: none
    volumes: ["secrets:/secrets/services"]

  a-link:
    <<: *service
    command: [link, --point, a]
    networks: [default, west]

  a-network:
    <<: *service
    command: [network, --point, a]

  stp-link:
    <<: *service
    command: [link, --point, stp]
    networks:
      default: {}
      west: { aliases: [stp-west] }
      east: { aliases: [stp-east] }

  stp-network:
    <<: *service
    command: [network, --point, stp]

  b-link:
    <<: *service
    command: [link, --point, b]
    networks: [default, east]

  b-network:
    <<: *service
    command: [network, --point, b]

  tester:
    <<: *service
    command: [tester]

  tcap:
    <<: *service
    command: [tcap]

  results:
    <<: *service
    command: [results, --db, "sqlite:///var/lib/ss7lab/results.db"]
    volumes:
      - .:/etc/ss7lab:ro
      - secrets:/secrets/services:ro
      - database:/var/lib/ss7lab

  omap:
    <<: *service
    command: [omap]
    environment:
      <<: *mutual-tls
      SS7LAB_TOKEN_FILE: /secrets/services/control.token
      SS7LAB_READ_TOKEN_FILE: /secrets/services/read.token
    ports: ["127.0.0.1:${SS7LAB_PORT:-7700}:7700"]

networks:
  west: { internal: true }
  east: { internal: true }

volumes:
  database:
  secrets:
