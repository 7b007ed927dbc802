-- Times are microseconds since 1970. Reasons and notes are JSON arrays.
CREATE TABLE runs (
    id                TEXT PRIMARY KEY,
    kind              TEXT NOT NULL,
    state             TEXT NOT NULL CHECK (state IN ('running', 'finished', 'interrupted')),
    verdict           TEXT NOT NULL CHECK (verdict IN ('pass', 'fail', 'inconclusive', 'not_applicable')),
    reasons           TEXT NOT NULL,
    notes             TEXT NOT NULL,
    started           INTEGER NOT NULL,
    updated           INTEGER NOT NULL,
    ended             INTEGER,
    unrecorded_events INTEGER NOT NULL,
    -- Names the file beside the database that the writing process keeps locked.
    writer            INTEGER NOT NULL,
    -- The Record stream that took the run up last.
    stream            INTEGER NOT NULL,
    CHECK (state = 'finished' OR verdict = 'inconclusive')
) STRICT;
CREATE INDEX runs_by_kind ON runs (kind, id);
CREATE INDEX runs_by_start ON runs (started);
CREATE INDEX runs_in_progress ON runs (writer) WHERE state = 'running';

CREATE TABLE events (
    run_id TEXT NOT NULL REFERENCES runs ON DELETE CASCADE,
    number INTEGER NOT NULL,
    time   INTEGER,
    kind   TEXT NOT NULL,
    detail TEXT NOT NULL,
    PRIMARY KEY (run_id, number)
) STRICT, WITHOUT ROWID;
