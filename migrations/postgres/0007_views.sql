-- The stable interface: a view may gain columns at its end, and change in no other way.

CREATE VIEW v1_runs AS
SELECT id, kind, state, verdict, started, updated, ended,
       reasons, notes, unrecorded_events
FROM runs;

CREATE VIEW v1_mt_runs AS
SELECT run_id, kind, state, verdict, started, ended,
       point, pc, peer_pc, rate, length, duration_seconds, sls, congestion_response, window_size,
       sent, received, lost, duplicated, missequenced, corrupted, unsent, unread,
       delay_min_micros, delay_median_micros, delay_p99_micros, delay_max_micros
FROM mt_runs
JOIN runs ON id = run_id;

-- A join, unlike a window function, lets any condition of the reader's use the indexes.
CREATE VIEW v1_mt_samples AS
SELECT s.run_id, s.second,
       r.started + s.second * interval '1 second' AS time,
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
SELECT run_id, state, verdict, started, ended,
       suite, profile, selected, passed, failed, inconclusive, not_applicable
FROM conformance_runs
JOIN runs ON id = run_id;

CREATE VIEW v1_cases AS
SELECT c.run_id, r.started,
       s.suite, s.profile, c.position, c.number, c.title, c.verdict, c.reason, c.notes,
       c.duration_micros, c.failure_step, c.failure_expected, c.failure_came, c.failure_at_micros
FROM cases c
JOIN runs r ON r.id = c.run_id
JOIN conformance_runs s ON s.run_id = c.run_id;

CREATE VIEW v1_verification_runs AS
SELECT run_id, kind, state, verdict, started, ended,
       point, pc, peer_pc, title, cic, cause, threshold, trace <> 0 AS trace, result,
       first_hops, findings
FROM verification_runs
JOIN runs ON id = run_id;

CREATE VIEW v1_routes AS
SELECT v.run_id, r.kind, r.verdict, r.started,
       v.point, v.pc, v.peer_pc,
       route.position, jsonb_array_length(route.pcs) - 1::bigint AS hops, route.pcs
FROM verification_runs v
JOIN runs r ON r.id = v.run_id
CROSS JOIN jsonb_array_elements(v.routes) WITH ORDINALITY AS route (pcs, position);

CREATE VIEW v1_routing_versions AS
SELECT lab, point, version, activated,
       action, summary, change_id, previous, overrides
FROM routing_versions;

CREATE VIEW v1_measurements AS
SELECT lab, point, start, observed_from,
       minutes, q791_row, object, unit, value, partial <> 0 AS partial
FROM measurements;

CREATE VIEW v1_events AS
SELECT run_id, number, time,
       kind, detail
FROM events;

CREATE VIEW v1_indicators AS
SELECT lab, point, occurred AS time,
       q791_row, object, affected_pc, occurrences, detail
FROM indicators;
