CREATE TABLE conformance_runs (
    run_id         text COLLATE "C" PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    suite          text NOT NULL,
    -- Empty for our own stack in virtual time.
    profile        text NOT NULL,
    selected       bigint NOT NULL,
    passed         bigint NOT NULL,
    failed         bigint NOT NULL,
    inconclusive   bigint NOT NULL,
    not_applicable bigint NOT NULL
);

CREATE TABLE cases (
    run_id            text COLLATE "C" NOT NULL REFERENCES runs ON DELETE CASCADE,
    number            text NOT NULL,
    position          bigint NOT NULL,
    title             text NOT NULL,
    verdict           text NOT NULL CHECK (verdict IN ('pass', 'fail', 'inconclusive', 'not_applicable')),
    reason            text NOT NULL,
    notes             jsonb NOT NULL,
    duration_micros   bigint NOT NULL,
    failure_step      text,
    failure_expected  text,
    failure_came      text,
    failure_at_micros bigint,
    PRIMARY KEY (run_id, number)
);

CREATE TABLE case_timers (
    run_id       text COLLATE "C" NOT NULL,
    number       text NOT NULL,
    position     bigint NOT NULL,
    name         text NOT NULL,
    value_micros bigint NOT NULL,
    error_micros bigint NOT NULL,
    min_micros   bigint NOT NULL,
    max_micros   bigint NOT NULL,
    PRIMARY KEY (run_id, number, position),
    FOREIGN KEY (run_id, number) REFERENCES cases ON DELETE CASCADE
);

CREATE TABLE case_evidence (
    run_id   text COLLATE "C" NOT NULL,
    number   text NOT NULL,
    -- The API's Evidence message, encoded.
    evidence bytea NOT NULL,
    PRIMARY KEY (run_id, number),
    FOREIGN KEY (run_id, number) REFERENCES cases ON DELETE CASCADE
);
