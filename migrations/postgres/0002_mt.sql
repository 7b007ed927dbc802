CREATE TABLE mt_runs (
    run_id              text COLLATE "C" PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    point               text NOT NULL,
    pc                  bigint NOT NULL,
    peer_pc             bigint NOT NULL,
    rate                bigint,
    length              bigint,
    duration_seconds    bigint,
    sls                 bigint,
    congestion_response text,
    window_size         bigint,
    sent                bigint,
    received            bigint,
    lost                bigint,
    duplicated          bigint,
    missequenced        bigint,
    corrupted           bigint,
    unsent              bigint,
    unread              bigint,
    delay_min_micros    bigint,
    delay_median_micros bigint,
    delay_p99_micros    bigint,
    delay_max_micros    bigint
);

-- Counts run from the start of the test. The delay is of that second alone.
CREATE TABLE mt_samples (
    run_id              text COLLATE "C" NOT NULL REFERENCES runs ON DELETE CASCADE,
    second              bigint NOT NULL,
    sent                bigint,
    received            bigint,
    lost                bigint,
    duplicated          bigint,
    missequenced        bigint,
    corrupted           bigint,
    unsent              bigint,
    unread              bigint,
    delay_min_micros    bigint,
    delay_median_micros bigint,
    delay_p99_micros    bigint,
    delay_max_micros    bigint,
    PRIMARY KEY (run_id, second)
);
