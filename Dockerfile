# The C library of BASE_IMAGE must be no older than that of RUST_IMAGE.
ARG RUST_IMAGE=rust:1.95-slim-bookworm
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${RUST_IMAGE} AS build
COPY . /source
RUN cargo install --locked --path /source/services/ss7lab --root /built

FROM ${BASE_IMAGE}
# A new volume takes its owner from the folder on which it is first mounted.
RUN useradd --uid 7700 --user-group --home-dir /var/lib/ss7lab --shell /usr/sbin/nologin ss7lab \
    && install -d -o ss7lab -g ss7lab /var/lib/ss7lab \
        /secrets/services /secrets/results /secrets/postgres /secrets/grafana
COPY --from=build /built/bin/ss7lab /usr/local/bin/
USER 7700:7700
EXPOSE 7700
ENTRYPOINT ["ss7lab"]
CMD ["demo"]
