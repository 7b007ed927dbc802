CREATE TABLE mt_runs (
    run_id              TEXT PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    point               TEXT NOT NULL,
    pc                  INTEGER NOT NULL,
    peer_pc             INTEGER NOT NULL,
    rate                INTEGER,
    length              INTEGER,
    duration_seconds    INTEGER,
    sls                 INTEGER,
    congestion_response TEXT,
    window_size         INTEGER,
    sent                INTEGER,
    received            INTEGER,
    lost                INTEGER,
    duplicated          INTEGER,
    missequenced        INTEGER,
    corrupted           INTEGER,
    unsent              INTEGER,
    unread              INTEGER,
    delay_min_micros    INTEGER,
    delay_median_micros INTEGER,
    delay_p99_micros    INTEGER,
    delay_max_micros    INTEGER
) STRICT, WITHOUT ROWID;

-- Counts run from the start of the test. The delay is of that second alone.
CREATE TABLE mt_samples (
    run_id              TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    second              INTEGER NOT NULL,
    sent                INTEGER,
    received            INTEGER,
    lost                INTEGER,
    duplicated          INTEGER,
    missequenced        INTEGER,
    corrupted           INTEGER,
    unsent              INTEGER,
    unread              INTEGER,
    delay_min_micros    INTEGER,
    delay_median_micros INTEGER,
    delay_p99_micros    INTEGER,
    delay_max_micros    INTEGER,
    PRIMARY KEY (run_id, second)
) STRICT, WITHOUT ROWID;
