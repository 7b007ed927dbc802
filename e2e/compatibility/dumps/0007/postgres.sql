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
1	runs	2026-12-19 22:19:58.486035+00	t	\\x1564e40a38f07c292493e554e599b456d414c7f28fe4d7c669fbffd9b75222750bd875fdd0525b8d98d0770d3e64c543	30558351
2	mt	2026-12-19 22:19:58.517365+00	t	\\xaf596a011969d3df3469ccce464b68866694052b0dae7f45c7afad6c0ddd106e6b140b765fca816f95e92c0ee83c4445	6688376
3	conformance	2026-12-19 22:19:58.524568+00	t	\\x540dffe4f849a55a7bbea6d0ded5a6ab0021f618ead48888b08d92a1c72772447a471991f4b0b7fa0a7a173fb42f847d	18352899
4	omap	2026-12-19 22:19:58.543016+00	t	\\x67094629a52744b87f7c7037235778ea809dfbf14133a049d2095f5643656a555ff06ecc6cc767e23b6741c88900c8bf	11820787
5	measurements	2026-12-19 22:19:58.557599+00	t	\\xd5433c50298be78c3fda9b1771705eb8dad68b42d93fbb75ad7e98694dcd89f78527bc1930e049bb9c382348b40a9663	9127281
6	run indexes	2026-12-19 22:19:58.566926+00	t	\\x24a759fd9fb85b486624f211c7d4b70375918a8e5f965b4c76f4f8ca7e69230a9f8ee9bd8eb211a39c8e14eecf7d7fb6	3665897
7	views	2026-12-19 22:19:58.573261+00	t	\\x603f7aaba4a1387c6d1597ecf72d494a6521f0c7df262f8af7dc481b229190d1330f3a540dff7c3cfe0955685060629b	25078534
\.
COPY public.case_evidence (run_id, number, evidence) FROM stdin;
01a29063-f7e1-7712-9c0e-9c003ae2d5d5	1.3	\\x0a0c08011a0854696d65722054330a1008021a0c422073656e64732053494f530a0f08031a0453494f532203612f3028010a12080410eb061a0453494f532203612f3028020a10080210b891021a08413a2073746172740a19080510b891021a11746865206f7264657220697320646f6e650a120804108e9f021a0353494f2203612f3028030a130802108e9f021a0b422073656e64732053494f0a1208031088a1021a0353494f2203612f3028040a12080410baba021a0353494e2203612f3028050a1308041096dc4e1a0453494f532203612f30280612fc020a0d0d0a1c0000004d3c2b1a01000000ffffffffffffffff1c00000001000000280000008b0000000000000002000300612f300009000100090000000000000028000000060000003400000000000000b9c7f218ea660968080000000800000001000000ffff010302000400020000000000000034000000060000003400000000000000b9c7f218e2c01668080000000800000000000000ffff010302000400010000000000000034000000060000003400000000000000b9c7f2189a293a6a080000000800000000000000ffff010002000400010000000000000034000000060000003400000000000000b9c7f2182afa3d6a080000000800000001000000ffff010002000400020000000000000034000000060000003400000000000000b9c7f2187a916f6a080000000800000000000000ffff010102000400010000000000000034000000060000003400000000000000b9c7f218da6ce9b4080000000800000000000000ffff010302000400010000000000000034000000
01a29063-f7e1-7712-9c0e-9c003ae2d5d5	1.5	\\x0a1b08011a174e6f726d616c20616c69676e6d656e74202846495355290a1008021a0c422073656e64732053494f530a12080310e8071a0453494f532203612f3028010a10080210a099021a08413a2073746172740a19080510a099021a11746865206f7264657220697320646f6e650a12080410f9a5021a0353494f2203612f3028020a13080210f9a5021a0b422073656e64732053494f0a12080310f3a7021a0353494f2203612f3028030a12080410a5c1021a0353494e2203612f3028040a13080210a5c1021a0b422073656e64732053494e0a120803109cc4021a0353494e2203612f3028050a2d0804109d97f7031a1d4649535520284249422b42534e3d46462c204649422b46534e3d4646292203612f3028060a150802109d97f7031a0c422073656e647320464953550a2d0803109799f7031a1d4649535520284249422b42534e3d46462c204649422b46534e3d4646292203612f3028070a2d0803109185dd1c1a1d4649535520284249422b42534e3d46462c204649422b46534e3d4646292203612f3028080a34080210d592df1c1a2b422073656e6473204d535520284649422b46534e3d3830292c204649535520284649422b46534e3d3830290a2d080310d293df1c1a1d4649535520284249422b42534e3d46462c204649422b46534e3d4646292203612f3028090a32080310bd9adf1c1a224d535520284249422b42534e3d46462c204649422b46534e3d3830292c20534920302203612f30280a0a2d08031099a6df1c1a1d4649535520284249422b42534e3d46462c204649422b46534e3d3830292203612f30280b0a2d080410e9b5df1c1a1d4649535520284249422b42534e3d38302c204649422b46534e3d4646292203612f30280c12bc050a0d0d0a1c0000004d3c2b1a01000000ffffffffffffffff1c00000001000000280000008b0000000000000002000300612f300009000100090000000000000028000000060000003400000000000000b9c7f218f4835e68080000000800000001000000ffff010302000400020000000000000034000000060000003400000000000000b9c7f2185c5e8d6a080000000800000000000000ffff010002000400010000000000000034000000060000003400000000000000b9c7f218ec2e916a080000000800000001000000ffff010002000400020000000000000034000000060000003400000000000000b9c7f2183cc6c26a080000000800000000000000ffff010102000400010000000000000034000000060000003400000000000000b9c7f218147fc86a080000000800000001000000ffff010102000400020000000000000034000000060000003400000000000000bbc7f218fc9eb253070000000700000000000000ffff000002000400010000000000000034000000060000003400000000000000bbc7f2188c6fb653070000000700000001000000ffff000002000400020000000000000034000000060000003400000000000000c7c7f2181c482b6f070000000700000001000000ffff000002000400020000000000000034000000060000003400000000000000c7c7f218049e3b71070000000700000001000000ffff000002000400020000000000000034000000060000003c00000000000000c7c7f218fcf748710d0000000d00000001000000ff80060000000000170000000200040002000000000000003c000000060000003400000000000000c7c7f2185cdb5f71070000000700000001000000ff80000002000400020000000000000034000000060000003400000000000000c7c7f218dc5f7e7107000000070000000000000080ff000002000400010000000000000034000000
01900000-0000-7000-8000-00000000cafe	1.1	\\x
\.
COPY public.case_timers (run_id, number, "position", name, value_micros, error_micros, min_micros, max_micros) FROM stdin;
01a29063-f7e1-7712-9c0e-9c003ae2d5d5	1.3	1	T3	1249500	5000	1000000	1500000
\.
COPY public.cases (run_id, number, "position", title, verdict, reason, notes, duration_micros, failure_step, failure_expected, failure_came, failure_at_micros) FROM stdin;
01a29063-f7e1-7712-9c0e-9c003ae2d5d5	1.3	1	Timer T3	pass		[]	1289750	\N	\N	\N	\N
01a29063-f7e1-7712-9c0e-9c003ae2d5d5	1.5	2	Normal alignment (FISU)	pass		[]	60283625	\N	\N	\N	\N
01900000-0000-7000-8000-00000000cafe	1.1	1	Initialization	fail	O'Brien's "card" \\ <b>é𝄞</b>; --	["O'Brien's \\"card\\" \\\\ <b>é𝄞</b>; --"]	0	start	SIO	O'Brien's "card" \\ <b>é𝄞</b>; --	1500
\.
COPY public.conformance_runs (run_id, suite, profile, selected, passed, failed, inconclusive, not_applicable) FROM stdin;
01a29063-f7e1-7712-9c0e-9c003ae2d5d5	q781		2	2	0	0	0
01900000-0000-7000-8000-00000000cafe	q781	O'Brien's "card" \\ <b>é𝄞</b>; --	2	0	1	0	0
\.
COPY public.events (run_id, number, "time", kind, detail) FROM stdin;
01a29063-f25b-7353-adbb-1cca495f76e3	1	2026-12-19 22:19:59.06118+00	sequence_error	6 came when 5 was expected
01a29063-f25b-7353-adbb-1cca495f76e3	2	2026-12-19 22:19:59.081357+00	sequence_error	8 came when 9 was expected
01a29063-f25b-7353-adbb-1cca495f76e3	3	2026-12-19 22:19:59.08142+00	sequence_error	8 came when 9 was expected
01a29063-f25b-7353-adbb-1cca495f76e3	4	2026-12-19 22:19:59.132563+00	sequence_error	13 came when 11 was expected
01a29063-f25b-7353-adbb-1cca495f76e3	5	2026-12-19 22:19:59.132575+00	sequence_error	11 came when 14 was expected
01a29063-f25b-7353-adbb-1cca495f76e3	6	2026-12-19 22:19:59.144681+00	sequence_error	14 came when 13 was expected
01a29063-f25b-7353-adbb-1cca495f76e3	7	2026-12-19 22:19:59.161628+00	sequence_error	16 came when 15 was expected
01a29063-f25b-7353-adbb-1cca495f76e3	8	2026-12-19 22:19:59.161669+00	sequence_error	15 came when 17 was expected
01a29063-f25b-7353-adbb-1cca495f76e3	9	2026-12-19 22:19:59.173994+00	sequence_error	17 came when 16 was expected
\.
COPY public.indicators (lab, point, epoch, sequence, q791_row, occurred, object, affected_pc, occurrences, detail) FROM stdin;
lab	a	1797718798641208150	1	4.4	2026-12-19 22:19:58.65501+00	stp	7	1	
lab	a	1797718798641208150	2	4.12	2026-12-19 22:19:58.65501+00	7	7	1	
lab	a	1797718798641208150	3	5.4	2026-12-19 22:19:58.65501+00	7	7	1	
lab	a	1797718798641208150	4	4.12	2026-12-19 22:19:58.65501+00	2	2	1	
lab	a	1797718798657795693	1	8.4	2026-12-19 22:19:58.66193+00		\N	1	
lab	b	1797718798649358583	1	4.4	2026-12-19 22:19:58.66142+00	stp	7	1	
lab	b	1797718798649358583	2	4.12	2026-12-19 22:19:58.66142+00	7	7	1	
lab	b	1797718798649358583	3	5.4	2026-12-19 22:19:58.66142+00	7	7	1	
lab	b	1797718798649358583	4	4.12	2026-12-19 22:19:58.66142+00	1	1	1	
lab	b	1797718798657855212	1	8.4	2026-12-19 22:19:58.662092+00		\N	1	
lab	stp	1797718798649421456	1	4.4	2026-12-19 22:19:58.652128+00	b	2	1	
lab	stp	1797718798649421456	2	4.12	2026-12-19 22:19:58.652128+00	2	2	1	
lab	stp	1797718798649421456	3	5.4	2026-12-19 22:19:58.652128+00	2	2	1	
lab	stp	1797718798649421456	4	4.4	2026-12-19 22:19:58.654557+00	a	1	1	
lab	stp	1797718798649421456	5	4.12	2026-12-19 22:19:58.654557+00	1	1	1	
lab	stp	1797718798649421456	6	5.4	2026-12-19 22:19:58.654557+00	1	1	1	
lab	stp	1797718798657886165	1	8.4	2026-12-19 22:19:58.67837+00		\N	1	
\.
COPY public.measurements (lab, point, start, minutes, observed_from, q791_row, object, unit, total, partial) FROM stdin;
lab	b	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663454+00	2.13	stp/0	events/SL	0	1
lab	b	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663454+00	2.14	stp/0	events/SL	0	1
lab	b	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663454+00	3.6	stp/0	events/SL	0	1
lab	b	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663454+00	5.1	7	events/SP	0	1
lab	b	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663454+00	5.2	7	secs/SP	34	1
lab	b	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663454+00	5.5		MSUs/SP	0	1
lab	a	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663348+00	2.13	stp/0	events/SL	0	1
lab	a	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663348+00	2.14	stp/0	events/SL	0	1
lab	a	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663348+00	3.6	stp/0	events/SL	0	1
lab	a	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663348+00	5.1	7	events/SP	0	1
lab	a	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663348+00	5.2	7	secs/SP	28	1
lab	a	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663348+00	5.5		MSUs/SP	0	1
lab	stp	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663497+00	2.13	a/0	events/SL	0	1
lab	stp	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663497+00	2.13	b/0	events/SL	0	1
lab	stp	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663497+00	2.14	a/0	events/SL	0	1
lab	stp	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663497+00	2.14	b/0	events/SL	0	1
lab	stp	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663497+00	3.6	a/0	events/SL	0	1
lab	stp	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663497+00	3.6	b/0	events/SL	0	1
lab	stp	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663497+00	5.1	1	events/SP	0	1
lab	stp	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663497+00	5.1	2	events/SP	0	1
lab	stp	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663497+00	5.2	1	secs/SP	27	1
lab	stp	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663497+00	5.2	2	secs/SP	25	1
lab	stp	2026-12-19 22:15:00+00	5	2026-12-19 22:19:58.663497+00	5.5		MSUs/SP	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	7.1		msgs	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	7.2		msgs	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	7.3		msgs	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	7.4		msgs	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	7.5		msgs	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	7.6		msgs	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	7.7		msgs	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	7.8		msgs	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	7.9		msgs	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	8.5		secs	35	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	9.1		msgs	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	9.2		msgs	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	9.3		msgs	6	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	9.4		msgs	2	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	9.5		msgs	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	9.6	class 0	msgs/class	4	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	9.6	class 1	msgs/class	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	9.7	class 0	msgs/class	2	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663455+00	9.7	class 1	msgs/class	0	1
lab	stp	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	2.13	a/0	events/SL	0	1
lab	stp	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	2.13	b/0	events/SL	0	1
lab	stp	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	2.14	a/0	events/SL	0	1
lab	stp	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	2.14	b/0	events/SL	0	1
lab	stp	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	3.6	a/0	events/SL	0	1
lab	stp	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	3.6	b/0	events/SL	0	1
lab	stp	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	5.1	1	events/SP	0	1
lab	stp	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	5.1	2	events/SP	0	1
lab	stp	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	5.2	1	secs/SP	0	1
lab	stp	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	5.2	2	secs/SP	0	1
lab	stp	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	5.5		MSUs/SP	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	1.1	a/0	secs/SL	4595	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	1.1	b/0	secs/SL	4597	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	1.10	a/0	events/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	1.10	b/0	events/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	2.1	a/0	secs/SL	27	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	2.1	b/0	secs/SL	25	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	2.5	a/0	secs/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	2.5	b/0	secs/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	2.6	a/0	secs/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	2.6	b/0	secs/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	2.7	a/0	secs/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	2.7	b/0	secs/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	2.9	a/0	secs/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	2.9	b/0	secs/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	2.13	a/0	events/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	2.13	b/0	events/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	2.14	a/0	events/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	2.14	b/0	events/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.1	a/0	octets/SL	12667	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.1	b/0	octets/SL	12507	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.3	a/0	MSUs/SL	308	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.3	b/0	MSUs/SL	304	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.4	a/0	octets/SL	12592	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.4	b/0	octets/SL	12537	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.5	a/0	MSUs/SL	305	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.5	b/0	MSUs/SL	306	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.6	a/0	events/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.6	b/0	events/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.7	a/0	secs/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.7	b/0	secs/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.10	a/0	MSUs/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.10	b/0	MSUs/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.11	a/0	events/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	3.11	b/0	events/SL	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	4.2	a	secs/linkset	27	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	4.2	b	secs/linkset	25	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	4.9	1	events/destination	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	4.9	2	events/destination	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	4.10	1	secs/destination	27	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	4.10	2	secs/destination	25	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	5.1	1	events/SP	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	5.1	2	events/SP	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	5.2	1	secs/SP	27	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	5.2	2	secs/SP	25	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	5.5		MSUs/SP	0	1
lab	a	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	2.13	stp/0	events/SL	0	1
lab	a	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	2.14	stp/0	events/SL	0	1
lab	a	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	3.6	stp/0	events/SL	0	1
lab	a	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	5.1	7	events/SP	0	1
lab	a	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	5.2	7	secs/SP	0	1
lab	a	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	5.5		MSUs/SP	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	1.1	stp/0	secs/SL	4596	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	1.10	stp/0	events/SL	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	2.1	stp/0	secs/SL	28	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	2.5	stp/0	secs/SL	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	2.6	stp/0	secs/SL	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	2.7	stp/0	secs/SL	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	2.9	stp/0	secs/SL	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	2.13	stp/0	events/SL	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	2.14	stp/0	events/SL	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	3.1	stp/0	octets/SL	12592	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	3.3	stp/0	MSUs/SL	305	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	3.4	stp/0	octets/SL	12708	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	3.5	stp/0	MSUs/SL	309	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	3.6	stp/0	events/SL	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	3.7	stp/0	secs/SL	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	3.10	stp/0	MSUs/SL	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	3.11	stp/0	events/SL	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	4.2	stp	secs/linkset	28	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	4.9	2	events/destination	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	4.9	7	events/destination	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	4.10	2	secs/destination	28	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	4.10	7	secs/destination	28	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	5.1	7	events/SP	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	5.2	7	secs/SP	28	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	5.5		MSUs/SP	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	7.1		msgs	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	7.2		msgs	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	7.3		msgs	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	7.4		msgs	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	7.5		msgs	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	7.6		msgs	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	7.7		msgs	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	7.8		msgs	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	7.9		msgs	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	8.5		secs	51	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	9.1		msgs	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	9.2		msgs	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	9.3		msgs	11	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	9.4		msgs	5	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	9.5		msgs	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	9.6	class 0	msgs/class	6	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	9.6	class 1	msgs/class	0	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	9.7	class 0	msgs/class	5	1
lab	stp	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663497+00	9.7	class 1	msgs/class	0	1
lab	b	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	2.13	stp/0	events/SL	0	1
lab	b	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	2.14	stp/0	events/SL	0	1
lab	b	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	3.6	stp/0	events/SL	0	1
lab	b	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	5.1	7	events/SP	0	1
lab	b	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	5.2	7	secs/SP	0	1
lab	b	2026-12-19 22:20:00+00	5	2026-12-19 22:20:00+00	5.5		MSUs/SP	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	1.1	stp/0	secs/SL	4595	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	1.10	stp/0	events/SL	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	2.1	stp/0	secs/SL	34	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	2.5	stp/0	secs/SL	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	2.6	stp/0	secs/SL	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	2.7	stp/0	secs/SL	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	2.9	stp/0	secs/SL	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	2.13	stp/0	events/SL	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	2.14	stp/0	events/SL	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	3.1	stp/0	octets/SL	12537	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	3.3	stp/0	MSUs/SL	306	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	3.4	stp/0	octets/SL	12507	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	3.5	stp/0	MSUs/SL	304	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	3.6	stp/0	events/SL	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	3.7	stp/0	secs/SL	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	3.10	stp/0	MSUs/SL	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	3.11	stp/0	events/SL	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	4.2	stp	secs/linkset	34	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	4.9	1	events/destination	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	4.9	7	events/destination	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	4.10	1	secs/destination	34	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	4.10	7	secs/destination	34	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	5.1	7	events/SP	0	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	5.2	7	secs/SP	34	1
lab	b	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663454+00	5.5		MSUs/SP	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	7.1		msgs	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	7.2		msgs	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	7.3		msgs	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	7.4		msgs	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	7.5		msgs	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	7.6		msgs	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	7.7		msgs	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	7.8		msgs	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	7.9		msgs	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	8.5		secs	35	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	9.1		msgs	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	9.2		msgs	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	9.3		msgs	9	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	9.4		msgs	6	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	9.5		msgs	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	9.6	class 0	msgs/class	3	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	9.6	class 1	msgs/class	0	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	9.7	class 0	msgs/class	6	1
lab	a	2026-12-19 22:00:00+00	30	2026-12-19 22:19:58.663348+00	9.7	class 1	msgs/class	0	1
\.
COPY public.mt_runs (run_id, point, pc, peer_pc, rate, length, duration_seconds, sls, congestion_response, window_size, sent, received, lost, duplicated, missequenced, corrupted, unsent, unread, delay_min_micros, delay_median_micros, delay_p99_micros, delay_max_micros) FROM stdin;
01a29063-f290-7036-932e-4aeb0e5cd415	b	2	1	0	0	3	0	terminate	0	300	300	0	0	0	0	0	0	\N	\N	\N	\N
01a29063-f25b-7353-adbb-1cca495f76e3	a	1	2	100	40	3	0	terminate	0	300	301	1	2	3	0	0	0	1001	3471	22143	33060
\.
COPY public.mt_samples (run_id, second, sent, received, lost, duplicated, missequenced, corrupted, unsent, unread, delay_min_micros, delay_median_micros, delay_p99_micros, delay_max_micros) FROM stdin;
01a29063-f290-7036-932e-4aeb0e5cd415	1	99	99	0	0	0	0	0	0	\N	\N	\N	\N
01a29063-f25b-7353-adbb-1cca495f76e3	1	102	100	1	2	3	0	0	0	1001	3471	22911	31826
01a29063-f290-7036-932e-4aeb0e5cd415	2	200	200	0	0	0	0	0	0	\N	\N	\N	\N
01a29063-f25b-7353-adbb-1cca495f76e3	2	201	201	1	2	3	0	0	0	1107	3679	18687	33060
01a29063-f290-7036-932e-4aeb0e5cd415	3	300	300	0	0	0	0	0	0	\N	\N	\N	\N
01a29063-f290-7036-932e-4aeb0e5cd415	4	300	300	0	0	0	0	0	0	\N	\N	\N	\N
01a29063-f25b-7353-adbb-1cca495f76e3	3	300	301	1	2	3	0	0	0	1001	2511	11455	15699
\.
COPY public.routing_changes (id, lab, state, requested, due, summary, reason, plan) FROM stdin;
01a29064-02a9-7486-8292-3063adc4f8d1	lab	activated	2026-12-19 22:20:03.113969+00	\N	a: modify 2 via stp:3		\\x0a130a0161120e08021201321a070a0373747010031001
01a29064-031d-77b1-a306-085b15af12cc	lab	scheduled	2026-12-19 22:20:03.229421+00	2200-01-01 00:00:00+00	b: delete 1		\\x0a0a0a016212050803120131
\.
COPY public.routing_versions (lab, point, version, activated, action, summary, change_id, previous, overrides) FROM stdin;
lab	a	1	2026-12-19 22:20:03.113996+00	change	modify 2 via stp:3	01a29064-02a9-7486-8292-3063adc4f8d1	0	[{"to": 2, "closed": false, "routes": [{"via": "stp", "priority": 3}]}]
\.
COPY public.runs (id, kind, state, verdict, reasons, notes, started, updated, ended, unrecorded_events, writer, stream) FROM stdin;
01a29063-f250-758b-a1ef-c6515d0f5533	mrvt	finished	pass	[]	[]	2026-12-19 22:19:58.928419+00	2026-12-19 22:19:59.272386+00	2026-12-19 22:19:59.250794+00	0	1196665770036532165	-134168665433230420
01a29063-f3f3-76f8-b1b4-0c5a5e0a1d65	srvt	finished	pass	[]	[]	2026-12-19 22:19:59.3477+00	2026-12-19 22:19:59.648658+00	2026-12-19 22:19:59.646789+00	0	1196665770036532165	-1889789368798858280
01a29063-f57c-74b6-a9d4-b0f868f7bd53	srvt	finished	fail	["point 7 cannot translate the title"]	[]	2026-12-19 22:19:59.740163+00	2026-12-19 22:20:00.079598+00	2026-12-19 22:20:00.031677+00	0	1196665770036532165	7726639968035431882
01a29063-f759-7691-a747-286df7352d33	cvt	finished	fail	["point 1 has no circuit with this CIC"]	[]	2026-12-19 22:20:00.217657+00	2026-12-19 22:20:00.25177+00	2026-12-19 22:20:00.247395+00	0	1196665770036532165	-9019182911377418240
01a29063-f7e1-7712-9c0e-9c003ae2d5d5	conformance	finished	pass	[]	[]	2026-12-19 22:20:00.353903+00	2026-12-19 22:20:00.517334+00	2026-12-19 22:20:00.498585+00	0	1310908982625062774	6643477351599656157
01900000-0000-7000-8000-00000000cafe	conformance	interrupted	inconclusive	["the run was interrupted: a service stopped before it ended"]	["O'Brien's \\"card\\" \\\\ <b>é𝄞</b>; --"]	2026-12-19 22:20:00.544476+00	2026-12-19 22:20:00.561156+00	2026-12-19 22:20:00.561156+00	0	1196665770036532165	2450160341530451126
01a29063-f290-7036-932e-4aeb0e5cd415	mt_turnaround	finished	pass	[]	["3 s is outside the 10 to 500 s that Q.755.1 gives T2", "a turnaround cannot see damage, or a loss after the last arrival"]	2026-12-19 22:19:58.992579+00	2026-12-19 22:20:02.021739+00	2026-12-19 22:20:02.012383+00	0	1196665770036532165	6510825372331619543
01a29063-f25b-7353-adbb-1cca495f76e3	mt	finished	fail	["1 message lost", "2 messages duplicated", "3 messages missequenced"]	["3 s is outside the 10 to 500 s that Q.755.1 gives T2"]	2026-12-19 22:19:58.939864+00	2026-12-19 22:20:03.028474+00	2026-12-19 22:20:03.018561+00	0	1196665770036532165	-4183828969116420059
\.
COPY public.verification_runs (run_id, point, pc, peer_pc, title, cic, cause, threshold, trace, result, first_hops, routes, findings) FROM stdin;
01a29063-f250-758b-a1ef-c6515d0f5533	a	1	2		\N	demand	8	1	success	[7]	[[1, 7, 2]]	[]
01a29063-f3f3-76f8-b1b4-0c5a5e0a1d65	a	1	\N	4477	\N	demand	8	1	success	[7]	[[1, 7, 2]]	[]
01a29063-f57c-74b6-a9d4-b0f868f7bd53	a	1	\N	33	\N	demand	8	0	failure	[7]	[]	[{"pc": 7, "kind": "unknown_destination", "route": [7], "detail": "point 7 cannot translate the title"}]
01a29063-f759-7691-a747-286df7352d33	a	1	2		32	demand	0	0	failure	[]	[]	[{"pc": 1, "kind": "circuit_unassigned", "route": [1], "detail": "point 1 has no circuit with this CIC"}]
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
