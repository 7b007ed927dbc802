# The lab of deploy/lab, with each service in a container of its own. See docs/deploy.md.

x-image: &image
  image: ${SS7LAB_IMAGE:-ss7lab}
  pull_policy: never

x-confined: &confined
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

x-mutual-tls: &mutual-tls
  SS7LAB_TLS_CA: /secrets/services/ca.pem
  SS7LAB_TLS_CLIENT_CA: /secrets/services/ca.pem
  SS7LAB_TLS_CERT: /secrets/services/cert.pem
  SS7LAB_TLS_KEY: /secrets/services/key.pem

x-service: &service
  <<: [*image, *confined]
  entrypoint: [ss7lab, serve, --lab, /etc/ss7lab/lab.toml, --listen, "0.0.0.0:7700"]
  environment: *mutual-tls
  volumes:
    - ./deploy/lab:/etc/ss7lab:ro
    - services-secrets:/secrets/services:ro
  read_only: true
  restart: unless-stopped
  healthcheck:
    test: [CMD, ss7lab, health]
    interval: 10s
    timeout: 20s
    start_period: 30s
  depends_on:
    secrets: { condition: service_completed_successfully }

services:
  # Makes whichever secrets are absent, and exits.
  secrets:
    <<: [*image, *confined]
    build:
      context: .
      args:
        RUST_IMAGE: ${RUST_IMAGE:-rust:1.95-slim-bookworm}
        BASE_IMAGE: ${BASE_IMAGE:-debian:bookworm-slim}
    entrypoint: [sh, /make-secrets.sh]
    command: [link, network, tester, tcap, conformance, results, omap]
    network_mode: none
    read_only: true
    volumes:
      - ./deploy/make-secrets.sh:/make-secrets.sh:ro
      - services-secrets:/secrets/services
      - results-secrets:/secrets/results
      - postgres-secrets:/secrets/postgres
      - grafana-secrets:/secrets/grafana

  # Compose stops a service before those that it depends on, so a test in progress can end in order.
  link:
    <<: *service
    command: [link]

  network:
    <<: *service
    command: [network]
    depends_on: [link]

  tester:
    <<: *service
    command: [tester]
    depends_on: [network]

  tcap:
    <<: *service
    command: [tcap]
    depends_on: [network]

  conformance:
    <<: *service
    command: [conformance]
    depends_on: [link, results]

  omap:
    <<: *service
    command: [omap]
    environment:
      <<: *mutual-tls
      SS7LAB_TOKEN_FILE: /secrets/services/control.token
      SS7LAB_READ_TOKEN_FILE: /secrets/services/read.token
    ports: ["127.0.0.1:${SS7LAB_PORT:-7700}:7700"]
    depends_on: [tester, tcap, results]

  results:
    <<: *service
    command: [results]
    environment:
      <<: *mutual-tls
      SS7LAB_DB: postgres://ss7lab@postgres:5432/ss7lab
      PGPASSFILE: /secrets/results/pgpass
    volumes:
      - ./deploy/lab:/etc/ss7lab:ro
      - services-secrets:/secrets/services:ro
      - results-secrets:/secrets/results:ro
    depends_on:
      postgres: { condition: service_healthy }

  postgres:
    <<: *confined
    image: ${POSTGRES_IMAGE:-postgres:15-bookworm}
    user: postgres
    stop_signal: SIGINT
    environment:
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres.password
    volumes:
      - ./deploy/roles.sql:/docker-entrypoint-initdb.d/roles.sql:ro
      - postgres-secrets:/run/secrets:ro
      - database:/var/lib/postgresql/data
    ports: ["127.0.0.1:${POSTGRES_PORT:-7732}:5432"]
    restart: unless-stopped
    healthcheck:
      # By TCP, which is closed until the roles are made.
      test: [CMD, pg_isready, --quiet, --host, 127.0.0.1]
      interval: 5s
      timeout: 20s
      start_period: 2m
    depends_on:
      secrets: { condition: service_completed_successfully }

  grafana:
    <<: *confined
    profiles: [grafana]
    image: ${GRAFANA_IMAGE:-grafana/grafana:12.1.0}
    user: "472"
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana-admin.password
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana-secrets:/run/secrets:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:${GRAFANA_PORT:-3000}:3000"]
    restart: unless-stopped
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 10s
      start_period: 1m
    depends_on:
      postgres: { condition: service_healthy }

volumes:
  database:
  grafana:
  services-secrets:
  results-secrets:
  postgres-secrets:
  grafana-secrets:
