-- For SQLite and PostgreSQL alike. stored.rs replaces the names that start with a colon.
CREATE TEMPORARY TABLE numbers AS
WITH RECURSIVE counted (n) AS (
    SELECT CAST(1 AS bigint) UNION ALL SELECT n + 1 FROM counted WHERE n < :runs OR n < :samples
)
SELECT n, substr(CAST(100000000 + n AS text), 2) || '-0000-7000-8000-'
    || substr(CAST(1000000000000 + n * 2654435761 % 1000000000000 AS text), 2) AS id
FROM counted;

INSERT INTO runs
SELECT id, 'mt', CASE n WHEN 1 THEN 'interrupted' ELSE 'finished' END,
    CASE WHEN n = 1 THEN 'inconclusive' WHEN n % 10 = 0 THEN 'fail' ELSE 'pass' END,
    '[]', '[]', :time, :time, :time, 0, 0, n
FROM numbers WHERE n <= :runs;

INSERT INTO mt_runs
SELECT id, 'a', 1, 2, 1000, 272, 10, 0, 'terminate', 0,
    10000, 10000, 0, 0, 0, 0, 0, 0, 90, 120, 400, 900
FROM numbers WHERE n <= :runs;

INSERT INTO mt_samples
SELECT run.id, tick.n, 1000 * tick.n, 1000 * tick.n, 0, 0, 0, 0, 0, 0, 90, 120, 400, 900
FROM numbers run CROSS JOIN (SELECT n FROM numbers WHERE n <= 10 LIMIT 10) tick
WHERE run.n <= :runs;

INSERT INTO mt_samples
SELECT run.id, tick.n, 1000 * tick.n, 1000 * tick.n, 0, 0, 0, 0, 0, 0, 90, 120, 400, 900
FROM numbers run CROSS JOIN numbers tick
WHERE run.n = 1 AND tick.n > 10 AND tick.n <= :samples;
