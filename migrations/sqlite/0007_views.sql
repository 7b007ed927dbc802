-- The stable interface: a view may gain columns at its end, and change in no other way.
-- Times are text in UTC, as SQLite's own functions write them.

CREATE VIEW v1_runs AS
SELECT id, kind, state, verdict,
       strftime('%Y-%m-%d %H:%M:%f', started / 1e6, 'unixepoch') AS started,
       strftime('%Y-%m-%d %H:%M:%f', updated / 1e6, 'unixepoch') AS updated,
       strftime('%Y-%m-%d %H:%M:%f', ended / 1e6, 'unixepoch') AS ended,
       reasons, notes, unrecorded_events
FROM runs;

CREATE VIEW v1_mt_runs AS
SELECT run_id, kind, state, verdict,
       strftime('%Y-%m-%d %H:%M:%f', started / 1e6, 'unixepoch') AS started,
       strftime('%Y-%m-%d %H:%M:%f', ended / 1e6, 'unixepoch') AS ended,
       point, pc, peer_pc, rate, length, duration_seconds, sls, congestion_response, window_size,
       sent, received, lost, duplicated, missequenced, corrupted, unsent, unread,
       delay_min_micros, delay_median_micros, delay_p99_micros, delay_max_micros
FROM mt_runs
JOIN runs ON id = run_id;

-- A join, unlike a window function, lets any condition of the reader's use the indexes.
CREATE VIEW v1_mt_samples AS
SELECT s.run_id, s.second,
       strftime('%Y-%m-%d %H:%M:%f', (r.started + s.second * 1000000) / 1e6, 'unixepoch') AS time,
       s.sent, s.received, s.lost, s.duplicated, s.missequenced, s.corrupted, s.unsent, s.unread,
       s.sent - CASE s.second WHEN 1 THEN 0 ELSE previous.sent END AS sent_per_second,
       s.received - CASE s.second WHEN 1 THEN 0 ELSE previous.received END AS received_per_second,
       s.lost - CASE s.second WHEN 1 THEN 0 ELSE previous.lost END AS lost_per_second,
       s.duplicated - CASE s.second WHEN 1 THEN 0 ELSE previous.duplicated END AS duplicated_per_second,
       s.missequenced - CASE s.second WHEN 1 THEN 0 ELSE previous.missequenced END AS missequenced_per_second,
       s.corrupted - CASE s.second WHEN 1 THEN 0 ELSE previous.corrupted END AS corrupted_per_second,
       s.unsent - CASE s.second WHEN 1 THEN 0 ELSE previous.unsent END AS unsent_per_second,
       s.unread - CASE s.second WHEN 1 THEN 0 ELSE previous.unread END AS unread_per_second,
       s.delay_min_micros, s.delay_median_micros, s.delay_p99_micros, s.delay_max_micros
FROM mt_samples s
JOIN runs r ON r.id = s.run_id
LEFT JOIN mt_samples previous ON previous.run_id = s.run_id AND previous.second = s.second - 1;

CREATE VIEW v1_conformance_runs AS
SELECT run_id, state, verdict,
       strftime('%Y-%m-%d %H:%M:%f', started / 1e6, 'unixepoch') AS started,
       strftime('%Y-%m-%d %H:%M:%f', ended / 1e6, 'unixepoch') AS ended,
       suite, profile, selected, passed, failed, inconclusive, not_applicable
FROM conformance_runs
JOIN runs ON id = run_id;

CREATE VIEW v1_cases AS
SELECT c.run_id,
       strftime('%Y-%m-%d %H:%M:%f', r.started / 1e6, 'unixepoch') AS started,
       s.suite, s.profile, c.position, c.number, c.title, c.verdict, c.reason, c.notes,
       c.duration_micros, c.failure_step, c.failure_expected, c.failure_came, c.failure_at_micros
FROM cases c
JOIN runs r ON r.id = c.run_id
JOIN conformance_runs s ON s.run_id = c.run_id;

CREATE VIEW v1_verification_runs AS
SELECT run_id, kind, state, verdict,
       strftime('%Y-%m-%d %H:%M:%f', started / 1e6, 'unixepoch') AS started,
       strftime('%Y-%m-%d %H:%M:%f', ended / 1e6, 'unixepoch') AS ended,
       point, pc, peer_pc, title, cic, cause, threshold, trace, result,
       first_hops, findings
FROM verification_runs
JOIN runs ON id = run_id;

CREATE VIEW v1_routes AS
SELECT v.run_id, r.kind, r.verdict,
       strftime('%Y-%m-%d %H:%M:%f', r.started / 1e6, 'unixepoch') AS started,
       v.point, v.pc, v.peer_pc,
       route.key + 1 AS position, json_array_length(route.value) - 1 AS hops, route.value AS pcs
FROM verification_runs v
JOIN runs r ON r.id = v.run_id
JOIN json_each(v.routes) AS route;

CREATE VIEW v1_routing_versions AS
SELECT lab, point, version,
       strftime('%Y-%m-%d %H:%M:%f', activated / 1e6, 'unixepoch') AS activated,
       action, summary, change_id, previous, overrides
FROM routing_versions;

CREATE VIEW v1_measurements AS
SELECT lab, point,
       strftime('%Y-%m-%d %H:%M:%f', start / 1e6, 'unixepoch') AS start,
       strftime('%Y-%m-%d %H:%M:%f', observed_from / 1e6, 'unixepoch') AS observed_from,
       minutes, q791_row, object, unit, value, partial
FROM measurements;

CREATE VIEW v1_events AS
SELECT run_id, number,
       strftime('%Y-%m-%d %H:%M:%f', time / 1e6, 'unixepoch') AS time,
       kind, detail
FROM events;

CREATE VIEW v1_indicators AS
SELECT lab, point,
       strftime('%Y-%m-%d %H:%M:%f', occurred / 1e6, 'unixepoch') AS time,
       q791_row, object, affected_pc, occurrences, detail
FROM indicators;
