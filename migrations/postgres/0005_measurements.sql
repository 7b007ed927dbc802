CREATE TABLE measurements (
    lab           text NOT NULL,
    point         text NOT NULL,
    start         timestamptz NOT NULL,
    minutes       bigint NOT NULL,
    observed_from timestamptz NOT NULL,
    q791_row      text NOT NULL,
    object        text NOT NULL,
    unit          text NOT NULL,
    -- A count, or milliseconds.
    total         bigint NOT NULL,
    -- In the unit.
    value         double precision GENERATED ALWAYS AS
                      (CASE WHEN unit LIKE 'secs%' THEN total / 1000.0 ELSE total END) STORED,
    -- 1 or 0.
    partial       bigint NOT NULL,
    PRIMARY KEY (lab, point, start, minutes, observed_from, q791_row, object)
);

CREATE INDEX measurements_by_start ON measurements (start);

CREATE TABLE indicators (
    lab         text NOT NULL,
    point       text NOT NULL,
    epoch       bigint NOT NULL,
    sequence    bigint NOT NULL,
    q791_row    text NOT NULL,
    occurred    timestamptz NOT NULL,
    object      text NOT NULL,
    affected_pc bigint,
    occurrences bigint NOT NULL,
    detail      text NOT NULL,
    PRIMARY KEY (lab, point, epoch, sequence, q791_row)
);

CREATE INDEX indicators_by_time ON indicators (occurred);
