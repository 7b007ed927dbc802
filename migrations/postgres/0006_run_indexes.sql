CREATE INDEX runs_by_verdict ON runs (verdict, id);
CREATE INDEX runs_by_state ON runs (state, id);
-- The last four digits of an ID, which are random.
CREATE INDEX runs_by_ending ON runs (substr(id, 33));
