//! How the databases plan our queries.

use ss7lab_proto::Timestamp;

use super::Place;
use crate::database::Database;
use crate::runs::{self, Filter};
use crate::sql::Statement;

#[tokio::test]
async fn sqlite_does_not_sort_every_run_of_a_period() {
    let place = Place::sqlite();
    let database = Database::open(&place.url).await.unwrap();
    let mut connection = database.connect().await.unwrap();
    let time = Some(Timestamp::default());
    let filter = Filter { since: time, until: time, ..Filter::default() };
    let explain = Statement::new(&mut connection, "EXPLAIN QUERY PLAN SELECT * FROM runs");
    let plan = filter.newest(explain, 100).run().await.unwrap();
    let steps: Vec<_> = plan.iter().map(|step| step.text("detail").unwrap()).collect();
    assert_eq!(steps, ["SCAN runs USING INDEX sqlite_autoindex_runs_1"]);
}

mod postgres {
    use super::*;

    /// The dearer pages make the planner choose as it does among 40,000 runs.
    const FILL: &str = "INSERT INTO runs SELECT gen_random_uuid(), '', 'finished', 'pass', '[]',
            '[]', now(), now(), now(), 0, 0, 0 FROM generate_series(1, 5000);
        ANALYZE runs; SET random_page_cost = 10; COMMIT; BEGIN";

    #[tokio::test]
    #[ignore = "needs a PostgreSQL server, which e2e/run starts"]
    async fn a_run_is_never_looked_up_by_a_scan() {
        let database = Database::open(&Place::postgres().url).await.unwrap();
        let mut connection = database.connect().await.unwrap();
        sqlx::raw_sql(FILL).execute(&mut connection).await.unwrap();
        let scans = async |connection: &mut _| {
            let select = "SELECT pg_stat_get_xact_numscans('runs'::regclass) AS scans";
            let rows = Statement::new(connection, select).run().await.unwrap();
            rows[0].number::<i64>("scans").unwrap()
        };
        let before = scans(&mut connection).await;
        for _ in 0..10 {
            runs::ids_like(&mut connection, "5b1c9e2f").await.unwrap();
        }
        assert_eq!(scans(&mut connection).await, before);
    }
}
