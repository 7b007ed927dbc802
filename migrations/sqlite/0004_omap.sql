CREATE TABLE verification_runs (
    run_id     TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    point      TEXT NOT NULL,
    pc         INTEGER NOT NULL,
    peer_pc    INTEGER,
    title      TEXT NOT NULL,
    cic        INTEGER,
    cause      TEXT NOT NULL,
    threshold  INTEGER NOT NULL,
    -- 1 or 0.
    trace      INTEGER NOT NULL,
    result     TEXT NOT NULL,
    first_hops TEXT NOT NULL,
    routes     TEXT NOT NULL,
    findings   TEXT NOT NULL
) STRICT;

CREATE TABLE routing_changes (
    id        TEXT PRIMARY KEY,
    lab       TEXT NOT NULL,
    state     TEXT NOT NULL CHECK (state IN ('scheduled', 'activated', 'cancelled', 'failed')),
    requested INTEGER,
    due       INTEGER,
    summary   TEXT NOT NULL,
    reason    TEXT NOT NULL,
    -- The API's RoutingPlan message, encoded.
    plan      BLOB NOT NULL
) STRICT;

CREATE TABLE routing_versions (
    lab       TEXT NOT NULL,
    point     TEXT NOT NULL,
    version   INTEGER NOT NULL,
    activated INTEGER,
    action    TEXT NOT NULL,
    summary   TEXT NOT NULL,
    change_id TEXT NOT NULL,
    previous  INTEGER,
    overrides TEXT NOT NULL,
    PRIMARY KEY (lab, point, version)
) STRICT;
