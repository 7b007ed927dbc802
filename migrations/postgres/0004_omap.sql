CREATE TABLE verification_runs (
    run_id     text COLLATE "C" PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    point      text NOT NULL,
    pc         bigint NOT NULL,
    peer_pc    bigint,
    title      text NOT NULL,
    cic        bigint,
    cause      text NOT NULL,
    threshold  bigint NOT NULL,
    -- 1 or 0.
    trace      bigint NOT NULL,
    result     text NOT NULL,
    first_hops jsonb NOT NULL,
    routes     jsonb NOT NULL,
    findings   jsonb NOT NULL
);

CREATE TABLE routing_changes (
    id        text COLLATE "C" PRIMARY KEY,
    lab       text NOT NULL,
    state     text NOT NULL CHECK (state IN ('scheduled', 'activated', 'cancelled', 'failed')),
    requested timestamptz,
    due       timestamptz,
    summary   text NOT NULL,
    reason    text NOT NULL,
    -- The API's RoutingPlan message, encoded.
    plan      bytea NOT NULL
);

CREATE TABLE routing_versions (
    lab       text NOT NULL,
    point     text NOT NULL,
    version   bigint NOT NULL,
    activated timestamptz,
    action    text NOT NULL,
    summary   text NOT NULL,
    change_id text COLLATE "C" NOT NULL,
    previous  bigint,
    overrides jsonb NOT NULL,
    PRIMARY KEY (lab, point, version)
);
