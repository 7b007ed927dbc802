CREATE TABLE measurements (
    lab           TEXT NOT NULL,
    point         TEXT NOT NULL,
    start         INTEGER NOT NULL,
    minutes       INTEGER NOT NULL,
    observed_from INTEGER NOT NULL,
    q791_row      TEXT NOT NULL,
    object        TEXT NOT NULL,
    unit          TEXT NOT NULL,
    -- A count, or milliseconds.
    total         INTEGER NOT NULL,
    -- In the unit.
    value         REAL GENERATED ALWAYS AS
                      (CASE WHEN unit LIKE 'secs%' THEN total / 1000.0 ELSE total END) STORED,
    -- 1 or 0.
    partial       INTEGER NOT NULL,
    PRIMARY KEY (lab, point, start, minutes, observed_from, q791_row, object)
) STRICT;

CREATE INDEX measurements_by_start ON measurements (start);

CREATE TABLE indicators (
    lab         TEXT NOT NULL,
    point       TEXT NOT NULL,
    epoch       INTEGER NOT NULL,
    sequence    INTEGER NOT NULL,
    q791_row    TEXT NOT NULL,
    occurred    INTEGER NOT NULL,
    object      TEXT NOT NULL,
    affected_pc INTEGER,
    occurrences INTEGER NOT NULL,
    detail      TEXT NOT NULL,
    PRIMARY KEY (lab, point, epoch, sequence, q791_row)
) STRICT;

CREATE INDEX indicators_by_time ON indicators (occurred);
