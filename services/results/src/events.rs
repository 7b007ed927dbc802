//! The table of events.

use sqlx::AnyConnection;
use ss7lab_proto::results::v1::Event;

use crate::error::Error;
use crate::sql::{Columns, Row, Statement, Value};

pub(crate) fn row(run_id: &str, event: &Event) -> Row {
    vec![
        ("run_id", Value::text(run_id)),
        ("number", Value::count(Some(event.number))),
        ("time", Value::time(event.time)),
        ("kind", Value::text(&event.kind)),
        ("detail", Value::text(&event.detail)),
    ]
}

pub(crate) async fn read(
    connection: &mut AnyConnection,
    run_id: &str,
) -> Result<Vec<Event>, Error> {
    let select = Statement::new(connection, "SELECT number, kind, detail,")
        .time_column("time")
        .sql("FROM events WHERE run_id =")
        .value(Value::text(run_id))
        .sql("ORDER BY number");
    select.run().await?.iter().map(event).collect()
}

fn event(row: &Columns) -> Result<Event, Error> {
    Ok(Event {
        number: row.number("number")?,
        time: row.time("time")?,
        kind: row.text("kind")?,
        detail: row.text("detail")?,
    })
}
