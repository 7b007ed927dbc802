SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE public.case_evidence (
    run_id text NOT NULL COLLATE pg_catalog."C",
    number text NOT NULL,
    evidence bytea NOT NULL
);
CREATE TABLE public.case_timers (
    run_id text NOT NULL COLLATE pg_catalog."C",
    number text NOT NULL,
    "position" bigint NOT NULL,
    name text NOT NULL,
    value_micros bigint NOT NULL,
    error_micros bigint NOT NULL,
    min_micros bigint NOT NULL,
    max_micros bigint NOT NULL
);
CREATE TABLE public.cases (
    run_id text NOT NULL COLLATE pg_catalog."C",
    number text NOT NULL,
    "position" bigint NOT NULL,
    title text NOT NULL,
    verdict text NOT NULL,
    reason text NOT NULL,
    notes jsonb NOT NULL,
    duration_micros bigint NOT NULL,
    failure_step text,
    failure_expected text,
    failure_came text,
    failure_at_micros bigint,
    CONSTRAINT cases_verdict_check CHECK ((verdict = ANY (ARRAY['pass'::text, 'fail'::text, 'inconclusive'::text, 'not_applicable'::text])))
);
CREATE TABLE public.conformance_runs (
    run_id text NOT NULL COLLATE pg_catalog."C",
    suite text NOT NULL,
    profile text NOT NULL,
    selected bigint NOT NULL,
    passed bigint NOT NULL,
    failed bigint NOT NULL,
    inconclusive bigint NOT NULL,
    not_applicable bigint NOT NULL
);
CREATE TABLE public.events (
    run_id text NOT NULL COLLATE pg_catalog."C",
    number bigint NOT NULL,
    "time" timestamp with time zone,
    kind text NOT NULL,
    detail text NOT NULL
);
CREATE TABLE public.indicators (
    lab text NOT NULL,
    point text NOT NULL,
    epoch bigint NOT NULL,
    sequence bigint NOT NULL,
    q791_row text NOT NULL,
    occurred timestamp with time zone NOT NULL,
    object text NOT NULL,
    affected_pc bigint,
    occurrences bigint NOT NULL,
    detail text NOT NULL
);
CREATE TABLE public.measurements (
    lab text NOT NULL,
    point text NOT NULL,
    start timestamp with time zone NOT NULL,
    minutes bigint NOT NULL,
    observed_from timestamp with time zone NOT NULL,
    q791_row text NOT NULL,
    object text NOT NULL,
    unit text NOT NULL,
    total bigint NOT NULL,
    value double precision GENERATED ALWAYS AS (
CASE
    WHEN (unit ~~ 'secs%'::text) THEN ((total)::numeric / 1000.0)
    ELSE (total)::numeric
END) STORED,
    partial bigint NOT NULL
);
CREATE TABLE public.mt_runs (
    run_id text NOT NULL COLLATE pg_catalog."C",
    point text NOT NULL,
    pc bigint NOT NULL,
    peer_pc bigint NOT NULL,
    rate bigint,
    length bigint,
    duration_seconds bigint,
    sls bigint,
    congestion_response text,
    window_size bigint,
    sent bigint,
    received bigint,
    lost bigint,
    duplicated bigint,
    missequenced bigint,
    corrupted bigint,
    unsent bigint,
    unread bigint,
    delay_min_micros bigint,
    delay_median_micros bigint,
    delay_p99_micros bigint,
    delay_max_micros bigint
);
CREATE TABLE public.mt_samples (
    run_id text NOT NULL COLLATE pg_catalog."C",
    second bigint NOT NULL,
    sent bigint,
    received bigint,
    lost bigint,
    duplicated bigint,
    missequenced bigint,
    corrupted bigint,
    unsent bigint,
    unread bigint,
    delay_min_micros bigint,
    delay_median_micros bigint,
    delay_p99_micros bigint,
    delay_max_micros bigint
);
CREATE TABLE public.routing_changes (
    id text NOT NULL COLLATE pg_catalog."C",
    lab text NOT NULL,
    state text NOT NULL,
    requested timestamp with time zone,
    due timestamp with time zone,
    summary text NOT NULL,
    reason text NOT NULL,
    plan bytea NOT NULL,
    CONSTRAINT routing_changes_state_check CHECK ((state = ANY (ARRAY['scheduled'::text, 'activated'::text, 'cancelled'::text, 'failed'::text])))
);
CREATE TABLE public.routing_versions (
    lab text NOT NULL,
    point text NOT NULL,
    version bigint NOT NULL,
    activated timestamp with time zone,
    action text NOT NULL,
    summary text NOT NULL,
    change_id text NOT NULL COLLATE pg_catalog."C",
    previous bigint,
    overrides jsonb NOT NULL
);
CREATE TABLE public.runs (
    id text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL,
    state text NOT NULL,
    verdict text NOT NULL,
    reasons jsonb NOT NULL,
    notes jsonb NOT NULL,
    started timestamp with time zone NOT NULL,
    updated timestamp with time zone NOT NULL,
    ended timestamp with time zone,
    unrecorded_events bigint NOT NULL,
    writer bigint NOT NULL,
    stream bigint NOT NULL,
    CONSTRAINT runs_check CHECK (((state = 'finished'::text) OR (verdict = 'inconclusive'::text))),
    CONSTRAINT runs_state_check CHECK ((state = ANY (ARRAY['running'::text, 'finished'::text, 'interrupted'::text]))),
    CONSTRAINT runs_verdict_check CHECK ((verdict = ANY (ARRAY['pass'::text, 'fail'::text, 'inconclusive'::text, 'not_applicable'::text])))
);
CREATE VIEW public.v1_cases AS
 SELECT c.run_id,
    r.started,
    s.suite,
    s.profile,
    c."position",
    c.number,
    c.title,
    c.verdict,
    c.reason,
    c.notes,
    c.duration_micros,
    c.failure_step,
    c.failure_expected,
    c.failure_came,
    c.failure_at_micros
   FROM ((public.cases c
     JOIN public.runs r ON ((r.id = c.run_id)))
     JOIN public.conformance_runs s ON ((s.run_id = c.run_id)));
CREATE VIEW public.v1_conformance_runs AS
 SELECT conformance_runs.run_id,
    runs.state,
    runs.verdict,
    runs.started,
    runs.ended,
    conformance_runs.suite,
    conformance_runs.profile,
    conformance_runs.selected,
    conformance_runs.passed,
    conformance_runs.failed,
    conformance_runs.inconclusive,
    conformance_runs.not_applicable
   FROM (public.conformance_runs
     JOIN public.runs ON ((runs.id = conformance_runs.run_id)));
CREATE VIEW public.v1_events AS
 SELECT events.run_id,
    events.number,
    events."time",
    events.kind,
    events.detail
   FROM public.events;
CREATE VIEW public.v1_indicators AS
 SELECT indicators.lab,
    indicators.point,
    indicators.occurred AS "time",
    indicators.q791_row,
    indicators.object,
    indicators.affected_pc,
    indicators.occurrences,
    indicators.detail
   FROM public.indicators;
CREATE VIEW public.v1_measurements AS
 SELECT measurements.lab,
    measurements.point,
    measurements.start,
    measurements.observed_from,
    measurements.minutes,
    measurements.q791_row,
    measurements.object,
    measurements.unit,
    measurements.value,
    (measurements.partial <> 0) AS partial
   FROM public.measurements;
CREATE VIEW public.v1_mt_runs AS
 SELECT mt_runs.run_id,
    runs.kind,
    runs.state,
    runs.verdict,
    runs.started,
    runs.ended,
    mt_runs.point,
    mt_runs.pc,
    mt_runs.peer_pc,
    mt_runs.rate,
    mt_runs.length,
    mt_runs.duration_seconds,
    mt_runs.sls,
    mt_runs.congestion_response,
    mt_runs.window_size,
    mt_runs.sent,
    mt_runs.received,
    mt_runs.lost,
    mt_runs.duplicated,
    mt_runs.missequenced,
    mt_runs.corrupted,
    mt_runs.unsent,
    mt_runs.unread,
    mt_runs.delay_min_micros,
    mt_runs.delay_median_micros,
    mt_runs.delay_p99_micros,
    mt_runs.delay_max_micros
   FROM (public.mt_runs
     JOIN public.runs ON ((runs.id = mt_runs.run_id)));
CREATE VIEW public.v1_mt_samples AS
 SELECT s.run_id,
    s.second,
    (r.started + ((s.second)::double precision * '00:00:01'::interval)) AS "time",
    s.sent,
    s.received,
    s.lost,
    s.duplicated,
    s.missequenced,
    s.corrupted,
    s.unsent,
    s.unread,
    (s.sent -
        CASE s.second
            WHEN 1 THEN (0)::bigint
            ELSE previous.sent
        END) AS sent_per_second,
    (s.received -
        CASE s.second
            WHEN 1 THEN (0)::bigint
            ELSE previous.received
        END) AS received_per_second,
    (s.lost -
        CASE s.second
            WHEN 1 THEN (0)::bigint
            ELSE previous.lost
        END) AS lost_per_second,
    (s.duplicated -
        CASE s.second
            WHEN 1 THEN (0)::bigint
            ELSE previous.duplicated
        END) AS duplicated_per_second,
    (s.missequenced -
        CASE s.second
            WHEN 1 THEN (0)::bigint
            ELSE previous.missequenced
        END) AS missequenced_per_second,
    (s.corrupted -
        CASE s.second
            WHEN 1 THEN (0)::bigint
            ELSE previous.corrupted
        END) AS corrupted_per_second,
    (s.unsent -
        CASE s.second
            WHEN 1 THEN (0)::bigint
            ELSE previous.unsent
        END) AS unsent_per_second,
    (s.unread -
        CASE s.second
            WHEN 1 THEN (0)::bigint
            ELSE previous.unread
        END) AS unread_per_second,
    s.delay_min_micros,
    s.delay_median_micros,
    s.delay_p99_micros,
    s.delay_max_micros
   FROM ((public.mt_samples s
     JOIN public.runs r ON ((r.id = s.run_id)))
     LEFT JOIN public.mt_samples previous ON (((previous.run_id = s.run_id) AND (previous.second = (s.second - 1)))));
CREATE TABLE public.verification_runs (
    run_id text NOT NULL COLLATE pg_catalog."C",
    point text NOT NULL,
    pc bigint NOT NULL,
    peer_pc bigint,
    title text NOT NULL,
    cic bigint,
    cause text NOT NULL,
    threshold bigint NOT NULL,
    trace bigint NOT NULL,
    result text NOT NULL,
    first_hops jsonb NOT NULL,
    routes jsonb NOT NULL,
    findings jsonb NOT NULL
);
CREATE VIEW public.v1_routes AS
 SELECT v.run_id,
    r.kind,
    r.verdict,
    r.started,
    v.point,
    v.pc,
    v.peer_pc,
    route."position",
    (jsonb_array_length(route.pcs) - (1)::bigint) AS hops,
    route.pcs
   FROM ((public.verification_runs v
     JOIN public.runs r ON ((r.id = v.run_id)))
     CROSS JOIN LATERAL jsonb_array_elements(v.routes) WITH ORDINALITY route(pcs, "position"));
CREATE VIEW public.v1_routing_versions AS
 SELECT routing_versions.lab,
    routing_versions.point,
    routing_versions.version,
    routing_versions.activated,
    routing_versions.action,
    routing_versions.summary,
    routing_versions.change_id,
    routing_versions.previous,
    routing_versions.overrides
   FROM public.routing_versions;
CREATE VIEW public.v1_runs AS
 SELECT runs.id,
    runs.kind,
    runs.state,
    runs.verdict,
    runs.started,
    runs.updated,
    runs.ended,
    runs.reasons,
    runs.notes,
    runs.unrecorded_events
   FROM public.runs;
CREATE VIEW public.v1_verification_runs AS
 SELECT verification_runs.run_id,
    runs.kind,
    runs.state,
    runs.verdict,
    runs.started,
    runs.ended,
    verification_runs.point,
    verification_runs.pc,
    verification_runs.peer_pc,
    verification_runs.title,
    verification_runs.cic,
    verification_runs.cause,
    verification_runs.threshold,
    (verification_runs.trace <> 0) AS trace,
    verification_runs.result,
    verification_runs.first_hops,
    verification_runs.findings
   FROM (public.verification_runs
     JOIN public.runs ON ((runs.id = verification_runs.run_id)));
COPY public._sqlx_migrations (version, description, installed_on, success, checksum, execution_time) FROM stdin;
1	runs	2026-12-19 23:10:56.807707+00	t	\\x1564e40a38f07c292493e554e599b456d414c7f28fe4d7c669fbffd9b75222750bd875fdd0525b8d98d0770d3e64c543	3572841
2	mt	2026-12-19 23:10:56.81191+00	t	\\xaf596a011969d3df3469ccce464b68866694052b0dae7f45c7afad6c0ddd106e6b140b765fca816f95e92c0ee83c4445	2577990
3	conformance	2026-12-19 23:10:56.814818+00	t	\\x540dffe4f849a55a7bbea6d0ded5a6ab0021f618ead48888b08d92a1c72772447a471991f4b0b7fa0a7a173fb42f847d	4210611
4	omap	2026-12-19 23:10:56.819385+00	t	\\x67094629a52744b87f7c7037235778ea809dfbf14133a049d2095f5643656a555ff06ecc6cc767e23b6741c88900c8bf	2706358
5	measurements	2026-12-19 23:10:56.822471+00	t	\\xd5433c50298be78c3fda9b1771705eb8dad68b42d93fbb75ad7e98694dcd89f78527bc1930e049bb9c382348b40a9663	2479561
6	run indexes	2026-12-19 23:10:56.825257+00	t	\\x24a759fd9fb85b486624f211c7d4b70375918a8e5f965b4c76f4f8ca7e69230a9f8ee9bd8eb211a39c8e14eecf7d7fb6	1758808
7	views	2026-12-19 23:10:56.827361+00	t	\\x603f7aaba4a1387c6d1597ecf72d494a6521f0c7df262f8af7dc481b229190d1330f3a540dff7c3cfe0955685060629b	6123089
\.
COPY public.case_evidence (run_id, number, evidence) FROM stdin;
01a29092-9f8d-7705-b0a6-8c0612ceb848	1.3	\\x0a0c08011a0854696d65722054330a1008021a0c422073656e64732053494f530a0f08031a0453494f532203612f3028010a12080410eb061a0453494f532203612f3028020a10080210b891021a08413a2073746172740a19080510b891021a11746865206f7264657220697320646f6e650a120804108e9f021a0353494f2203612f3028030a130802108e9f021a0b422073656e64732053494f0a1208031088a1021a0353494f2203612f3028040a12080410baba021a0353494e2203612f3028050a1308041096dc4e1a0453494f532203612f30280612fc020a0d0d0a1c0000004d3c2b1a01000000ffffffffffffffff1c00000001000000280000008b0000000000000002000300612f30000900010009000000000000002800000006000000340000000000000081caf218d87ed94b080000000800000001000000ffff01030200040002000000000000003400000006000000340000000000000081caf218d0d8e64b080000000800000000000000ffff01030200040001000000000000003400000006000000340000000000000081caf21888410a4e080000000800000000000000ffff01000200040001000000000000003400000006000000340000000000000081caf21818120e4e080000000800000001000000ffff01000200040002000000000000003400000006000000340000000000000081caf21868a93f4e080000000800000000000000ffff01010200040001000000000000003400000006000000340000000000000081caf218c884b998080000000800000000000000ffff010302000400010000000000000034000000
01a29092-9f8d-7705-b0a6-8c0612ceb848	1.5	\\x0a1b08011a174e6f726d616c20616c69676e6d656e74202846495355290a1008021a0c422073656e64732053494f530a12080310e8071a0453494f532203612f3028010a10080210a099021a08413a2073746172740a19080510a099021a11746865206f7264657220697320646f6e650a12080410f9a5021a0353494f2203612f3028020a13080210f9a5021a0b422073656e64732053494f0a12080310f3a7021a0353494f2203612f3028030a12080410a5c1021a0353494e2203612f3028040a13080210a5c1021a0b422073656e64732053494e0a120803109cc4021a0353494e2203612f3028050a2d0804109d97f7031a1d4649535520284249422b42534e3d46462c204649422b46534e3d4646292203612f3028060a150802109d97f7031a0c422073656e647320464953550a2d0803109799f7031a1d4649535520284249422b42534e3d46462c204649422b46534e3d4646292203612f3028070a2d0803109185dd1c1a1d4649535520284249422b42534e3d46462c204649422b46534e3d4646292203612f3028080a34080210d592df1c1a2b422073656e6473204d535520284649422b46534e3d3830292c204649535520284649422b46534e3d3830290a2d080310d293df1c1a1d4649535520284249422b42534e3d46462c204649422b46534e3d4646292203612f3028090a32080310bd9adf1c1a224d535520284249422b42534e3d46462c204649422b46534e3d3830292c20534920302203612f30280a0a2d08031099a6df1c1a1d4649535520284249422b42534e3d46462c204649422b46534e3d3830292203612f30280b0a2d080410e9b5df1c1a1d4649535520284249422b42534e3d38302c204649422b46534e3d4646292203612f30280c12bc050a0d0d0a1c0000004d3c2b1a01000000ffffffffffffffff1c00000001000000280000008b0000000000000002000300612f30000900010009000000000000002800000006000000340000000000000081caf2181ab2fd4b080000000800000001000000ffff01030200040002000000000000003400000006000000340000000000000081caf218828c2c4e080000000800000000000000ffff01000200040001000000000000003400000006000000340000000000000081caf218125d304e080000000800000001000000ffff01000200040002000000000000003400000006000000340000000000000081caf21862f4614e080000000800000000000000ffff01010200040001000000000000003400000006000000340000000000000081caf2183aad674e080000000800000001000000ffff01010200040002000000000000003400000006000000340000000000000083caf21822cd5137070000000700000000000000ffff00000200040001000000000000003400000006000000340000000000000083caf218b29d5537070000000700000001000000ffff0000020004000200000000000000340000000600000034000000000000008fcaf2184276ca52070000000700000001000000ffff0000020004000200000000000000340000000600000034000000000000008fcaf2182accda54070000000700000001000000ffff000002000400020000000000000034000000060000003c000000000000008fcaf2182226e8540d0000000d00000001000000ff80060000000000170000000200040002000000000000003c0000000600000034000000000000008fcaf2188209ff54070000000700000001000000ff800000020004000200000000000000340000000600000034000000000000008fcaf218028e1d5507000000070000000000000080ff000002000400010000000000000034000000
01900000-0000-7000-8000-00000000cafe	1.1	\\x
\.
COPY public.case_timers (run_id, number, "position", name, value_micros, error_micros, min_micros, max_micros) FROM stdin;
01a29092-9f8d-7705-b0a6-8c0612ceb848	1.3	1	T3	1249500	5000	1000000	1500000
\.
COPY public.cases (run_id, number, "position", title, verdict, reason, notes, duration_micros, failure_step, failure_expected, failure_came, failure_at_micros) FROM stdin;
01a29092-9f8d-7705-b0a6-8c0612ceb848	1.3	1	Timer T3	pass		[]	1289750	\N	\N	\N	\N
01a29092-9f8d-7705-b0a6-8c0612ceb848	1.5	2	Normal alignment (FISU)	pass		[]	60283625	\N	\N	\N	\N
01900000-0000-7000-8000-00000000cafe	1.1	1	Initialization	fail	O'Brien's "card" \\ <b>é𝄞</b>; --	["O'Brien's \\"card\\" \\\\ <b>é𝄞</b>; --"]	0	start	SIO	O'Brien's "card" \\ <b>é𝄞</b>; --	1500
\.
COPY public.conformance_runs (run_id, suite, profile, selected, passed, failed, inconclusive, not_applicable) FROM stdin;
01a29092-9f8d-7705-b0a6-8c0612ceb848	q781		2	2	0	0	0
01900000-0000-7000-8000-00000000cafe	q781	O'Brien's "card" \\ <b>é𝄞</b>; --	2	0	1	0	0
\.
COPY public.events (run_id, number, "time", kind, detail) FROM stdin;
01a29092-9ba9-74be-8683-b3d149b6f68a	1	2026-12-19 23:10:57.012995+00	sequence_error	6 came when 5 was expected
01a29092-9ba9-74be-8683-b3d149b6f68a	2	2026-12-19 23:10:57.031534+00	sequence_error	8 came when 9 was expected
01a29092-9ba9-74be-8683-b3d149b6f68a	3	2026-12-19 23:10:57.031547+00	sequence_error	8 came when 9 was expected
01a29092-9ba9-74be-8683-b3d149b6f68a	4	2026-12-19 23:10:57.082317+00	sequence_error	13 came when 11 was expected
01a29092-9ba9-74be-8683-b3d149b6f68a	5	2026-12-19 23:10:57.082345+00	sequence_error	11 came when 14 was expected
01a29092-9ba9-74be-8683-b3d149b6f68a	6	2026-12-19 23:10:57.092986+00	sequence_error	14 came when 13 was expected
01a29092-9ba9-74be-8683-b3d149b6f68a	7	2026-12-19 23:10:57.112328+00	sequence_error	16 came when 15 was expected
01a29092-9ba9-74be-8683-b3d149b6f68a	8	2026-12-19 23:10:57.11241+00	sequence_error	15 came when 17 was expected
01a29092-9ba9-74be-8683-b3d149b6f68a	9	2026-12-19 23:10:57.122367+00	sequence_error	17 came when 16 was expected
\.
COPY public.indicators (lab, point, epoch, sequence, q791_row, occurred, object, affected_pc, occurrences, detail) FROM stdin;
lab	a	1797721856844910720	1	4.4	2026-12-19 23:10:56.850758+00	stp	7	1	
lab	a	1797721856844910720	2	4.12	2026-12-19 23:10:56.850758+00	7	7	1	
lab	a	1797721856844910720	3	5.4	2026-12-19 23:10:56.850758+00	7	7	1	
lab	a	1797721856844910720	4	4.12	2026-12-19 23:10:56.850758+00	2	2	1	
lab	a	1797721856848540381	1	8.4	2026-12-19 23:10:56.851781+00		\N	1	
lab	b	1797721856846001814	1	4.4	2026-12-19 23:10:56.848026+00	stp	7	1	
lab	b	1797721856846001814	2	4.12	2026-12-19 23:10:56.848026+00	7	7	1	
lab	b	1797721856846001814	3	5.4	2026-12-19 23:10:56.848026+00	7	7	1	
lab	b	1797721856846001814	4	4.12	2026-12-19 23:10:56.848097+00	1	1	1	
lab	b	1797721856848580892	1	8.4	2026-12-19 23:10:56.851964+00		\N	1	
lab	stp	1797721856847008505	1	4.4	2026-12-19 23:10:56.847681+00	b	2	1	
lab	stp	1797721856847008505	2	4.12	2026-12-19 23:10:56.847681+00	2	2	1	
lab	stp	1797721856847008505	3	5.4	2026-12-19 23:10:56.847681+00	2	2	1	
lab	stp	1797721856847008505	4	4.4	2026-12-19 23:10:56.847871+00	a	1	1	
lab	stp	1797721856847008505	5	4.12	2026-12-19 23:10:56.847871+00	1	1	1	
lab	stp	1797721856847008505	6	5.4	2026-12-19 23:10:56.847871+00	1	1	1	
lab	stp	1797721856848611042	1	8.4	2026-12-19 23:10:56.852105+00		\N	1	
\.
COPY public.measurements (lab, point, start, minutes, observed_from, q791_row, object, unit, total, partial) FROM stdin;
lab	a	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.849591+00	2.13	stp/0	events/SL	0	1
lab	a	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.849591+00	2.14	stp/0	events/SL	0	1
lab	a	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.849591+00	3.6	stp/0	events/SL	0	1
lab	a	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.849591+00	5.1	7	events/SP	0	1
lab	a	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.849591+00	5.2	7	secs/SP	10	1
lab	a	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.849591+00	5.5		MSUs/SP	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	1.1	stp/0	secs/SL	4240	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	1.10	stp/0	events/SL	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	2.1	stp/0	secs/SL	10	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	2.5	stp/0	secs/SL	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	2.6	stp/0	secs/SL	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	2.7	stp/0	secs/SL	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	2.9	stp/0	secs/SL	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	2.13	stp/0	events/SL	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	2.14	stp/0	events/SL	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	3.1	stp/0	octets/SL	12592	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	3.3	stp/0	MSUs/SL	305	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	3.4	stp/0	octets/SL	12708	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	3.5	stp/0	MSUs/SL	309	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	3.6	stp/0	events/SL	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	3.7	stp/0	secs/SL	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	3.10	stp/0	MSUs/SL	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	3.11	stp/0	events/SL	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	4.2	stp	secs/linkset	10	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	4.9	2	events/destination	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	4.9	7	events/destination	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	4.10	2	secs/destination	10	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	4.10	7	secs/destination	10	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	5.1	7	events/SP	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	5.2	7	secs/SP	10	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849591+00	5.5		MSUs/SP	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	7.1		msgs	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	7.2		msgs	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	7.3		msgs	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	7.4		msgs	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	7.5		msgs	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	7.6		msgs	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	7.7		msgs	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	7.8		msgs	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	7.9		msgs	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	8.5		secs	11	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	9.1		msgs	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	9.2		msgs	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	9.3		msgs	6	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	9.4		msgs	2	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	9.5		msgs	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	9.6	class 0	msgs/class	4	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	9.6	class 1	msgs/class	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	9.7	class 0	msgs/class	2	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	9.7	class 1	msgs/class	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	7.1		msgs	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	7.2		msgs	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	7.3		msgs	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	7.4		msgs	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	7.5		msgs	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	7.6		msgs	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	7.7		msgs	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	7.8		msgs	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	7.9		msgs	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	8.5		secs	11	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	9.1		msgs	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	9.2		msgs	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	9.3		msgs	9	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	9.4		msgs	6	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	9.5		msgs	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	9.6	class 0	msgs/class	3	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	9.6	class 1	msgs/class	0	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	9.7	class 0	msgs/class	6	1
lab	a	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.849592+00	9.7	class 1	msgs/class	0	1
lab	stp	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.85006+00	2.13	a/0	events/SL	0	1
lab	stp	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.85006+00	2.13	b/0	events/SL	0	1
lab	stp	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.85006+00	2.14	a/0	events/SL	0	1
lab	stp	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.85006+00	2.14	b/0	events/SL	0	1
lab	stp	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.85006+00	3.6	a/0	events/SL	0	1
lab	stp	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.85006+00	3.6	b/0	events/SL	0	1
lab	stp	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.85006+00	5.1	1	events/SP	0	1
lab	stp	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.85006+00	5.1	2	events/SP	0	1
lab	stp	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.85006+00	5.2	1	secs/SP	7	1
lab	stp	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.85006+00	5.2	2	secs/SP	7	1
lab	stp	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.85006+00	5.5		MSUs/SP	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	1.1	a/0	secs/SL	4247	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	1.1	b/0	secs/SL	4247	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	1.10	a/0	events/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	1.10	b/0	events/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	2.1	a/0	secs/SL	7	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	2.1	b/0	secs/SL	7	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	2.5	a/0	secs/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	2.5	b/0	secs/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	2.6	a/0	secs/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	2.6	b/0	secs/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	2.7	a/0	secs/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	2.7	b/0	secs/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	2.9	a/0	secs/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	2.9	b/0	secs/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	2.13	a/0	events/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	2.13	b/0	events/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	2.14	a/0	events/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	2.14	b/0	events/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.1	a/0	octets/SL	12667	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.1	b/0	octets/SL	12507	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.3	a/0	MSUs/SL	308	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.3	b/0	MSUs/SL	304	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.4	a/0	octets/SL	12592	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.4	b/0	octets/SL	12537	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.5	a/0	MSUs/SL	305	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.5	b/0	MSUs/SL	306	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.6	a/0	events/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.6	b/0	events/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.7	a/0	secs/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.7	b/0	secs/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.10	a/0	MSUs/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.10	b/0	MSUs/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.11	a/0	events/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	3.11	b/0	events/SL	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	4.2	a	secs/linkset	7	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	4.2	b	secs/linkset	7	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	4.9	1	events/destination	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	4.9	2	events/destination	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	4.10	1	secs/destination	7	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	4.10	2	secs/destination	7	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	5.1	1	events/SP	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	5.1	2	events/SP	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	5.2	1	secs/SP	7	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	5.2	2	secs/SP	7	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.85006+00	5.5		MSUs/SP	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	7.1		msgs	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	7.2		msgs	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	7.3		msgs	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	7.4		msgs	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	7.5		msgs	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	7.6		msgs	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	7.7		msgs	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	7.8		msgs	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	7.9		msgs	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	8.5		secs	11	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	9.1		msgs	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	9.2		msgs	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	9.3		msgs	11	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	9.4		msgs	5	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	9.5		msgs	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	9.6	class 0	msgs/class	6	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	9.6	class 1	msgs/class	0	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	9.7	class 0	msgs/class	5	1
lab	stp	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850061+00	9.7	class 1	msgs/class	0	1
lab	b	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.850018+00	2.13	stp/0	events/SL	0	1
lab	b	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.850018+00	2.14	stp/0	events/SL	0	1
lab	b	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.850018+00	3.6	stp/0	events/SL	0	1
lab	b	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.850018+00	5.1	7	events/SP	0	1
lab	b	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.850018+00	5.2	7	secs/SP	7	1
lab	b	2026-12-19 23:10:00+00	5	2026-12-19 23:10:56.850018+00	5.5		MSUs/SP	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	1.1	stp/0	secs/SL	4249	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	1.10	stp/0	events/SL	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	2.1	stp/0	secs/SL	7	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	2.5	stp/0	secs/SL	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	2.6	stp/0	secs/SL	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	2.7	stp/0	secs/SL	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	2.9	stp/0	secs/SL	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	2.13	stp/0	events/SL	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	2.14	stp/0	events/SL	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	3.1	stp/0	octets/SL	12537	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	3.3	stp/0	MSUs/SL	306	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	3.4	stp/0	octets/SL	12507	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	3.5	stp/0	MSUs/SL	304	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	3.6	stp/0	events/SL	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	3.7	stp/0	secs/SL	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	3.10	stp/0	MSUs/SL	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	3.11	stp/0	events/SL	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	4.2	stp	secs/linkset	7	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	4.9	1	events/destination	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	4.9	7	events/destination	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	4.10	1	secs/destination	7	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	4.10	7	secs/destination	7	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	5.1	7	events/SP	0	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	5.2	7	secs/SP	7	1
lab	b	2026-12-19 23:00:00+00	30	2026-12-19 23:10:56.850018+00	5.5		MSUs/SP	0	1
\.
COPY public.mt_runs (run_id, point, pc, peer_pc, rate, length, duration_seconds, sls, congestion_response, window_size, sent, received, lost, duplicated, missequenced, corrupted, unsent, unread, delay_min_micros, delay_median_micros, delay_p99_micros, delay_max_micros) FROM stdin;
01a29092-9bba-755e-a00e-85170115b940	b	2	1	0	0	3	0	terminate	0	300	300	0	0	0	0	0	0	\N	\N	\N	\N
01a29092-9ba9-74be-8683-b3d149b6f68a	a	1	2	100	40	3	0	terminate	0	300	301	1	2	3	0	0	0	1325	2191	9919	21753
\.
COPY public.mt_samples (run_id, second, sent, received, lost, duplicated, missequenced, corrupted, unsent, unread, delay_min_micros, delay_median_micros, delay_p99_micros, delay_max_micros) FROM stdin;
01a29092-9ba9-74be-8683-b3d149b6f68a	1	101	101	1	2	3	0	0	0	1325	2079	12031	21753
01a29092-9bba-755e-a00e-85170115b940	1	100	100	0	0	0	0	0	0	\N	\N	\N	\N
01a29092-9bba-755e-a00e-85170115b940	2	200	200	0	0	0	0	0	0	\N	\N	\N	\N
01a29092-9ba9-74be-8683-b3d149b6f68a	2	201	201	1	2	3	0	0	0	1376	2191	4479	9857
01a29092-9bba-755e-a00e-85170115b940	3	300	300	0	0	0	0	0	0	\N	\N	\N	\N
01a29092-9bba-755e-a00e-85170115b940	4	300	300	0	0	0	0	0	0	\N	\N	\N	\N
01a29092-9ba9-74be-8683-b3d149b6f68a	3	300	301	1	2	3	0	0	0	1744	2255	6271	8986
\.
COPY public.routing_changes (id, lab, state, requested, due, summary, reason, plan) FROM stdin;
01a29092-abb2-738e-8002-40c87737bcea	lab	activated	2026-12-19 23:11:01.042608+00	\N	a: modify 2 via stp:3		\\x0a130a0161120e08021201321a070a0373747010031001
01a29092-abd0-75b4-8667-76ba6d4fd557	lab	scheduled	2026-12-19 23:11:01.072343+00	2200-01-01 00:00:00+00	b: delete 1		\\x0a0a0a016212050803120131
\.
COPY public.routing_versions (lab, point, version, activated, action, summary, change_id, previous, overrides) FROM stdin;
lab	a	1	2026-12-19 23:11:01.042639+00	change	modify 2 via stp:3	01a29092-abb2-738e-8002-40c87737bcea	0	[{"to": 2, "closed": false, "routes": [{"via": "stp", "priority": 3}]}]
\.
COPY public.runs (id, kind, state, verdict, reasons, notes, started, updated, ended, unrecorded_events, writer, stream) FROM stdin;
01a29092-9ba9-74be-8683-b3d07dd955cd	mrvt	finished	pass	[]	[]	2026-12-19 23:10:56.937086+00	2026-12-19 23:10:57.209565+00	2026-12-19 23:10:57.206875+00	0	5513429804836609577	-6107729057552203246
01a29092-9ce7-727c-bf85-0bb91cc98974	srvt	finished	pass	[]	[]	2026-12-19 23:10:57.255103+00	2026-12-19 23:10:57.519726+00	2026-12-19 23:10:57.517646+00	0	5513429804836609577	-1114742404888644441
01a29092-9e26-7679-b93f-f9d38db2e995	srvt	finished	fail	["point 7 cannot translate the title"]	[]	2026-12-19 23:10:57.574164+00	2026-12-19 23:10:57.837893+00	2026-12-19 23:10:57.835509+00	0	5513429804836609577	-7268678496907084064
01a29092-9f61-71a7-8087-3c15f977ce4b	cvt	finished	fail	["point 1 has no circuit with this CIC"]	[]	2026-12-19 23:10:57.889189+00	2026-12-19 23:10:57.897536+00	2026-12-19 23:10:57.895583+00	0	5513429804836609577	809932132910778543
01a29092-9f8d-7705-b0a6-8c0612ceb848	conformance	finished	pass	[]	[]	2026-12-19 23:10:57.933884+00	2026-12-19 23:10:57.969452+00	2026-12-19 23:10:57.967672+00	0	9009825683560816088	-715914435210639480
01900000-0000-7000-8000-00000000cafe	conformance	interrupted	inconclusive	["the run was interrupted: a service stopped before it ended"]	["O'Brien's \\"card\\" \\\\ <b>é𝄞</b>; --"]	2026-12-19 23:10:58.027888+00	2026-12-19 23:10:58.034481+00	2026-12-19 23:10:58.034481+00	0	5513429804836609577	-5076269200167240676
01a29092-9bba-755e-a00e-85170115b940	mt_turnaround	finished	pass	[]	["3 s is outside the 10 to 500 s that Q.755.1 gives T2", "a turnaround cannot see damage, or a loss after the last arrival"]	2026-12-19 23:10:56.954906+00	2026-12-19 23:10:59.964742+00	2026-12-19 23:10:59.961516+00	0	5513429804836609577	-8003832708499622456
01a29092-9ba9-74be-8683-b3d149b6f68a	mt	finished	fail	["1 message lost", "2 messages duplicated", "3 messages missequenced"]	["3 s is outside the 10 to 500 s that Q.755.1 gives T2"]	2026-12-19 23:10:56.937434+00	2026-12-19 23:11:00.966907+00	2026-12-19 23:11:00.963814+00	0	5513429804836609577	3371956211173211593
\.
COPY public.verification_runs (run_id, point, pc, peer_pc, title, cic, cause, threshold, trace, result, first_hops, routes, findings) FROM stdin;
01a29092-9ba9-74be-8683-b3d07dd955cd	a	1	2		\N	demand	8	1	success	[7]	[[1, 7, 2]]	[]
01a29092-9ce7-727c-bf85-0bb91cc98974	a	1	\N	4477	\N	demand	8	1	success	[7]	[[1, 7, 2]]	[]
01a29092-9e26-7679-b93f-f9d38db2e995	a	1	\N	33	\N	demand	8	0	failure	[7]	[]	[{"pc": 7, "kind": "unknown_destination", "route": [7], "detail": "point 7 cannot translate the title"}]
01a29092-9f61-71a7-8087-3c15f977ce4b	a	1	2		32	demand	0	0	failure	[]	[]	[{"pc": 1, "kind": "circuit_unassigned", "route": [1], "detail": "point 1 has no circuit with this CIC"}]
\.
ALTER TABLE ONLY public._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.case_evidence
    ADD CONSTRAINT case_evidence_pkey PRIMARY KEY (run_id, number);
ALTER TABLE ONLY public.case_timers
    ADD CONSTRAINT case_timers_pkey PRIMARY KEY (run_id, number, "position");
ALTER TABLE ONLY public.cases
    ADD CONSTRAINT cases_pkey PRIMARY KEY (run_id, number);
ALTER TABLE ONLY public.conformance_runs
    ADD CONSTRAINT conformance_runs_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (run_id, number);
ALTER TABLE ONLY public.indicators
    ADD CONSTRAINT indicators_pkey PRIMARY KEY (lab, point, epoch, sequence, q791_row);
ALTER TABLE ONLY public.measurements
    ADD CONSTRAINT measurements_pkey PRIMARY KEY (lab, point, start, minutes, observed_from, q791_row, object);
ALTER TABLE ONLY public.mt_runs
    ADD CONSTRAINT mt_runs_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY public.mt_samples
    ADD CONSTRAINT mt_samples_pkey PRIMARY KEY (run_id, second);
ALTER TABLE ONLY public.routing_changes
    ADD CONSTRAINT routing_changes_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.routing_versions
    ADD CONSTRAINT routing_versions_pkey PRIMARY KEY (lab, point, version);
ALTER TABLE ONLY public.runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.verification_runs
    ADD CONSTRAINT verification_runs_pkey PRIMARY KEY (run_id);
CREATE INDEX indicators_by_time ON public.indicators USING btree (occurred);
CREATE INDEX measurements_by_start ON public.measurements USING btree (start);
CREATE INDEX runs_by_ending ON public.runs USING btree (substr(id, 33));
CREATE INDEX runs_by_kind ON public.runs USING btree (kind, id);
CREATE INDEX runs_by_start ON public.runs USING btree (started);
CREATE INDEX runs_by_state ON public.runs USING btree (state, id);
CREATE INDEX runs_by_verdict ON public.runs USING btree (verdict, id);
CREATE INDEX runs_in_progress ON public.runs USING btree (writer) WHERE (state = 'running'::text);
ALTER TABLE ONLY public.case_evidence
    ADD CONSTRAINT case_evidence_run_id_number_fkey FOREIGN KEY (run_id, number) REFERENCES public.cases(run_id, number) ON DELETE CASCADE;
ALTER TABLE ONLY public.case_timers
    ADD CONSTRAINT case_timers_run_id_number_fkey FOREIGN KEY (run_id, number) REFERENCES public.cases(run_id, number) ON DELETE CASCADE;
ALTER TABLE ONLY public.cases
    ADD CONSTRAINT cases_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.conformance_runs
    ADD CONSTRAINT conformance_runs_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.events
    ADD CONSTRAINT events_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.mt_runs
    ADD CONSTRAINT mt_runs_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.mt_samples
    ADD CONSTRAINT mt_samples_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.verification_runs
    ADD CONSTRAINT verification_runs_run_id_fkey FOREIGN KEY (run_id) REFERENCES public.runs(id) ON DELETE CASCADE;
