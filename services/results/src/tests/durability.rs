//! What the databases' manuals warn of.

use std::time::Duration;

use ss7lab_proto::measure::v1::Indicator;
use ss7lab_proto::results::v1::measurement_store_service_client::MeasurementStoreServiceClient;
use ss7lab_proto::results::v1::routing_store_service_client::RoutingStoreServiceClient;
use tonic::Code;

use super::*;
use crate::error::Error;
use crate::pool::PLACES;
use crate::sql::Statement;
use crate::url::Location;

on_both!(
    a_database_that_refuses_writes_is_still_read,
    a_commit_is_durable_whatever_the_defaults,
    work_that_is_given_up_frees_its_connection,
    a_key_too_long_for_an_index_is_refused_for_good,
    a_backlog_of_old_measurements_is_deleted,
);

async fn a_database_that_refuses_writes_is_still_read(place: &Place) {
    let (store, run) = (place.start().await, finished(&running()));
    store.record(&run).await;
    // A dead writer's run, whose marking the database refuses.
    place
        .execute(
            "INSERT INTO runs SELECT 'aaaaaaaaaa', kind, 'running', 'inconclusive', reasons, notes, started,
                updated, ended, 0, 7, 7 FROM runs;
            CREATE UNIQUE INDEX refusal ON runs ((state = 'running'))",
        )
        .await;
    assert_eq!(store.run(&run.id).await, run);
    assert_eq!(store.run("aaaaaaaaaa").await.state(), RunState::Running);
    place.execute("DROP INDEX refusal").await;
    assert_eq!(store.run("aaaaaaaaaa").await.state(), RunState::Interrupted);
}

async fn a_commit_is_durable_whatever_the_defaults(place: &Place) {
    let (select, expected) = match place.url.0 {
        Location::Sqlite(_) => (
            "SELECT journal_mode || synchronous AS it FROM pragma_journal_mode, pragma_synchronous",
            "wal2",
        ),
        Location::Postgres(_) => {
            let alter =
                "DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET synchronous_commit = off;
                ALTER DATABASE %1$I SET default_transaction_isolation = serializable',
                current_database()); END $$";
            place.execute(alter).await;
            let select = "SELECT current_setting('synchronous_commit') || ', '
                || current_setting('transaction_isolation') AS it";
            (select, "on, read committed")
        }
    };
    let mut connection = Database::open(&place.url).await.unwrap().connect().await.unwrap();
    let rows = Statement::new(&mut connection, select).run().await.unwrap();
    assert_eq!(rows[0].text("it").unwrap(), expected);
}

async fn work_that_is_given_up_frees_its_connection(place: &Place) {
    let database = Database::open(&place.url).await.unwrap();
    for _ in 0..=PLACES {
        let (begun, has_begun) = tokio::sync::oneshot::channel();
        let endless = database.write(async |connection| {
            let insert =
                "INSERT INTO routing_versions VALUES ('', '', 1, NULL, '', '', '', 0, '[]')";
            Statement::new(connection, insert).run().await?;
            begun.send(()).unwrap();
            std::future::pending::<Result<(), Error>>().await
        });
        tokio::select! {
            biased;
            failed = endless => panic!("{failed:?}"),
            _ = has_begun => {}
        }
    }
    let stored = database.read(async |connection| {
        Statement::new(connection, "SELECT 1 FROM routing_versions").run().await
    });
    assert!(stored.await.unwrap().is_empty());
}

fn indicator(sequence: u64, seconds: i64) -> Indicator {
    let time = Some(Timestamp { seconds, nanos: 0 });
    Indicator { row: "5.1".into(), sequence, time, ..Indicator::default() }
}

/// UNAVAILABLE would have the caller try for ever, with all that follows waiting behind it.
async fn a_key_too_long_for_an_index_is_refused_for_good(place: &Place) {
    let store = place.start().await;
    let channel = || store.0.mesh.channel(Service::Results, None);
    // Random, because PostgreSQL compresses an index's entries.
    let random = |length| String::from_iter((0..length).map(|_| rand::random_range('0'..='z')));
    for (length, code) in [(1000, None), (1500, Some(Code::InvalidArgument))] {
        let (lab, point) = (random(length), random(length));
        let version = RoutingVersion { point: point.clone(), ..RoutingVersion::default() };
        let routing =
            SaveRoutingRequest { lab: lab.clone(), change: None, versions: vec![version] };
        let saved = RoutingStoreServiceClient::new(channel()).save_routing(routing).await;
        assert_eq!(saved.err().map(|status| status.code()), code);

        let indicators = vec![indicator(1, 1)];
        let request = SaveMeasurementsRequest { lab, point, indicators, ..Default::default() };
        let saved = MeasurementStoreServiceClient::new(channel()).save_measurements(request).await;
        assert_eq!(saved.err().map(|status| status.code()), code);
    }
}

async fn a_backlog_of_old_measurements_is_deleted(place: &Place) {
    let store = place.start().await;
    let mut client =
        MeasurementStoreServiceClient::new(store.0.mesh.channel(Service::Results, None));
    let old = (0..=crate::measurements::ROWS_PER_DELETE as u64).map(|n| indicator(n, 99));
    for (indicators, keep_from) in
        [(old.collect(), None), (vec![indicator(1 << 20, 100)], indicator(0, 100).time)]
    {
        let request = SaveMeasurementsRequest { indicators, keep_from, ..Default::default() };
        client.save_measurements(request).await.unwrap();
    }
    let left = client.list_indicators(ListIndicatorsRequest::default()).await.unwrap().into_inner();
    assert_eq!(Vec::from_iter(left.indicators.iter().map(|it| it.sequence)), [1 << 20]);
}

#[tokio::test]
async fn after_a_stop_the_one_file_holds_every_run() {
    let (place, copy, run) = (Place::sqlite(), TempDir::new().unwrap(), finished(&running()));
    let store = place.start().await;
    store.record(&run).await.close().await;
    store.0.stop().await;
    let (Location::Sqlite(file), copy) = (&place.url.0, copy.path().join("copy.db")) else {
        unreachable!()
    };
    std::fs::copy(file, &copy).unwrap();
    let copied = Store::start(&DatabaseUrl(Location::Sqlite(copy))).await.unwrap();
    assert_eq!(copied.run(&run.id).await, run);
}

#[tokio::test]
async fn another_programs_write_lock_delays_only_writers() {
    let (place, run) = (Place::sqlite(), finished(&running()));
    let store = place.start().await;
    store.record(&run).await;
    let mut other = Database::open(&place.url).await.unwrap().connect().await.unwrap();
    sqlx::raw_sql("BEGIN IMMEDIATE").execute(&mut other).await.unwrap();
    assert_eq!(place.start().await.run(&run.id).await, run);

    let (next, mut stream) = (running(), store.stream().await);
    let release = async {
        tokio::time::sleep(Duration::from_millis(50)).await;
        sqlx::raw_sql("ROLLBACK").execute(&mut other).await.unwrap();
    };
    tokio::join!(stream.store(&next), release).0.unwrap();
}
