mod codec;
mod exchange;

fn seeded() -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(783),
        failure_persistence: None,
        ..Default::default()
    }
}
