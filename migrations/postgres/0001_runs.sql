CREATE TABLE runs (
    id                text COLLATE "C" PRIMARY KEY,
    kind              text NOT NULL,
    state             text NOT NULL CHECK (state IN ('running', 'finished', 'interrupted')),
    verdict           text NOT NULL CHECK (verdict IN ('pass', 'fail', 'inconclusive', 'not_applicable')),
    reasons           jsonb NOT NULL,
    notes             jsonb NOT NULL,
    started           timestamptz NOT NULL,
    updated           timestamptz NOT NULL,
    ended             timestamptz,
    unrecorded_events bigint NOT NULL,
    -- The key of the advisory lock that the writing connection holds.
    writer            bigint NOT NULL,
    -- The Record stream that took the run up last.
    stream            bigint NOT NULL,
    CHECK (state = 'finished' OR verdict = 'inconclusive')
);
CREATE INDEX runs_by_kind ON runs (kind, id);
CREATE INDEX runs_by_start ON runs (started);
CREATE INDEX runs_in_progress ON runs (writer) WHERE state = 'running';

CREATE TABLE events (
    run_id text COLLATE "C" NOT NULL REFERENCES runs ON DELETE CASCADE,
    number bigint NOT NULL,
    time   timestamptz,
    kind   text NOT NULL,
    detail text NOT NULL,
    PRIMARY KEY (run_id, number)
);
