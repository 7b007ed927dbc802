CREATE TABLE conformance_runs (
    run_id         TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    suite          TEXT NOT NULL,
    -- Empty for our own stack in virtual time.
    profile        TEXT NOT NULL,
    selected       INTEGER NOT NULL,
    passed         INTEGER NOT NULL,
    failed         INTEGER NOT NULL,
    inconclusive   INTEGER NOT NULL,
    not_applicable INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE cases (
    run_id            TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    number            TEXT NOT NULL,
    position          INTEGER NOT NULL,
    title             TEXT NOT NULL,
    verdict           TEXT NOT NULL CHECK (verdict IN ('pass', 'fail', 'inconclusive', 'not_applicable')),
    reason            TEXT NOT NULL,
    notes             TEXT NOT NULL,
    duration_micros   INTEGER NOT NULL,
    failure_step      TEXT,
    failure_expected  TEXT,
    failure_came      TEXT,
    failure_at_micros INTEGER,
    PRIMARY KEY (run_id, number)
) STRICT, WITHOUT ROWID;

CREATE TABLE case_timers (
    run_id       TEXT NOT NULL,
    number       TEXT NOT NULL,
    position     INTEGER NOT NULL,
    name         TEXT NOT NULL,
    value_micros INTEGER NOT NULL,
    error_micros INTEGER NOT NULL,
    min_micros   INTEGER NOT NULL,
    max_micros   INTEGER NOT NULL,
    PRIMARY KEY (run_id, number, position),
    FOREIGN KEY (run_id, number) REFERENCES cases ON DELETE CASCADE
) STRICT, WITHOUT ROWID;

CREATE TABLE case_evidence (
    run_id   TEXT NOT NULL,
    number   TEXT NOT NULL,
    -- The API's Evidence message, encoded.
    evidence BLOB NOT NULL,
    PRIMARY KEY (run_id, number),
    FOREIGN KEY (run_id, number) REFERENCES cases ON DELETE CASCADE
) STRICT;
