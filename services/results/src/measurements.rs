//! The tables of measurements and indicators, and their API.

use sqlx::AnyConnection;
use ss7lab_measure::Row as Q791Row;
use ss7lab_proto::Timestamp;
use ss7lab_proto::measure::v1::{Indicator, Measurement};
use ss7lab_proto::results::v1::measurement_store_service_server::MeasurementStoreService;
use ss7lab_proto::results::v1::*;
use tonic::{Request, Response, Status};

use crate::database::Database;
use crate::error::Error;
use crate::record::{check_key, check_time};
use crate::sql::{Columns, Existing, Row, Statement, Value, insert};

const USUAL_LIMIT: u32 = 100;
const LARGEST_LIMIT: u32 = 10_000;
/// A longer transaction would hold up other writers, and might never end within its time limit.
pub(crate) const ROWS_PER_DELETE: usize = 2000;
/// In place of a row, for what rules did.
const RULE: &str = "rule";

pub(crate) struct Api(pub(crate) Database);

#[tonic::async_trait]
impl MeasurementStoreService for Api {
    async fn save_measurements(
        &self,
        request: Request<SaveMeasurementsRequest>,
    ) -> Result<Response<SaveMeasurementsResponse>, Status> {
        let request = request.into_inner();
        check_time(request.keep_from).and(check_key(&[&request.lab, &request.point]))?;
        let measurements = request.measurements.iter().map(|it| measurement_row(&request, it));
        let indicators = request.indicators.iter().map(|it| indicator_row(&request, it));
        let measurements = measurements.collect::<Result<_, _>>()?;
        let indicators = indicators.collect::<Result<_, _>>()?;
        let saved = self.save(&request, measurements, indicators).await;
        saved.map_err(|error| self.0.failure("write to", &error))?;
        Ok(Response::new(SaveMeasurementsResponse {}))
    }

    async fn list_measurements(
        &self,
        request: Request<ListMeasurementsRequest>,
    ) -> Result<Response<ListMeasurementsResponse>, Status> {
        let ListMeasurementsRequest { filter, minutes } = request.into_inner();
        let filter = checked(filter)?;
        if ![0, 5, 30].contains(&minutes) {
            return Err(Status::invalid_argument("a period has 5 or 30 minutes"));
        }
        let measurements = self.0.read(async |connection| {
            let columns = "SELECT point, q791_row, object, total, minutes, partial,";
            let select = Statement::new(connection, columns).time_column("start").sql(",");
            let select = select.time_column("observed_from").sql("FROM measurements");
            let mut select = filtered(select, &filter, "start");
            if minutes > 0 {
                select = select.sql("AND minutes =").value(i64::from(minutes));
            }
            let order = "ORDER BY measurements.start DESC, point, q791_row, object, minutes LIMIT";
            let rows = select.sql(order).value(i64::from(filter.limit)).run().await?;
            rows.iter().map(measurement).collect()
        });
        Ok(Response::new(ListMeasurementsResponse { measurements: measurements.await? }))
    }

    async fn list_indicators(
        &self,
        request: Request<ListIndicatorsRequest>,
    ) -> Result<Response<ListIndicatorsResponse>, Status> {
        let filter = checked(request.into_inner().filter)?;
        let indicators = self.0.read(async |connection| {
            let columns =
                "SELECT point, epoch, sequence, q791_row, object, affected_pc, occurrences, detail,";
            let select = Statement::new(connection, columns).time_column("occurred");
            let select = filtered(select.sql("FROM indicators"), &filter, "occurred");
            let select = select.sql("ORDER BY indicators.occurred DESC, sequence DESC LIMIT");
            select.value(i64::from(filter.limit)).run().await?.iter().map(indicator).collect()
        });
        Ok(Response::new(ListIndicatorsResponse { indicators: indicators.await? }))
    }
}

impl Api {
    async fn save(
        &self,
        request: &SaveMeasurementsRequest,
        measurements: Vec<Row>,
        indicators: Vec<Row>,
    ) -> Result<(), Error> {
        let saved = self.0.write(async move |connection| {
            insert(connection, "measurements", measurements, Existing::Keep).await?;
            insert(connection, "indicators", indicators, Existing::Keep).await
        });
        saved.await?;
        let mut has_old = request.keep_from.is_some();
        while has_old {
            let delete = async |connection: &mut _| delete_some_old(connection, request).await;
            has_old = self.0.write(delete).await?;
        }
        Ok(())
    }
}

/// Whether more may be left.
async fn delete_some_old(
    connection: &mut AnyConnection,
    request: &SaveMeasurementsRequest,
) -> Result<bool, Error> {
    let mut more = false;
    for (table, time) in [("measurements", "start"), ("indicators", "occurred")] {
        let delete = Statement::new(connection, "DELETE FROM").sql(table).sql("WHERE").row_id();
        let delete = delete.sql("IN (SELECT").row_id().sql("FROM").sql(table);
        let delete = delete.sql("WHERE lab =").value(Value::text(&request.lab));
        let delete = delete.sql("AND point =").value(Value::text(&request.point));
        let delete = delete.sql("AND").sql(time).sql("<").value(Value::time(request.keep_from));
        let delete = delete.sql("LIMIT").value(ROWS_PER_DELETE as i64).sql(") RETURNING 1");
        more |= delete.run().await?.len() == ROWS_PER_DELETE;
    }
    Ok(more)
}

fn checked(filter: Option<MeasurementFilter>) -> Result<MeasurementFilter, Status> {
    let filter = filter.unwrap_or_default();
    check_time(filter.since).and(check_time(filter.until))?;
    if !["", RULE].contains(&filter.row.as_str()) {
        known(&filter.row)?;
    }
    match filter.limit {
        0 => Ok(MeasurementFilter { limit: USUAL_LIMIT, ..filter }),
        1..=LARGEST_LIMIT => Ok(filter),
        _ => Err(Status::invalid_argument(format!("the limit is {LARGEST_LIMIT} at most"))),
    }
}

fn filtered<'c>(
    select: Statement<'c>,
    filter: &MeasurementFilter,
    time: &'static str,
) -> Statement<'c> {
    let mut select = select.sql("WHERE 1 = 1");
    for (column, text) in
        [("lab", &filter.lab), ("point", &filter.point), ("q791_row", &filter.row)]
    {
        if !text.is_empty() {
            select = select.sql("AND").sql(column).sql("=").value(Value::text(text));
        }
    }
    for (comparison, limit) in [(">=", filter.since), ("<", filter.until)] {
        if limit.is_some() {
            select = select.sql("AND").sql(time).sql(comparison).value(Value::time(limit));
        }
    }
    select
}

fn known(row: &str) -> Result<Q791Row, Status> {
    row.parse::<Q791Row>().map_err(|error| Status::invalid_argument(error.to_string()))
}

fn required(time: Option<Timestamp>) -> Result<Value, Status> {
    check_time(time)?;
    time.map(|_| Value::time(time)).ok_or_else(|| Status::invalid_argument("a time is missing"))
}

fn measurement_row(request: &SaveMeasurementsRequest, it: &Measurement) -> Result<Row, Status> {
    let row = known(&it.row)?;
    check_key(&[&request.lab, &request.point, &it.object])?;
    Ok(vec![
        ("lab", Value::text(&request.lab)),
        ("point", Value::text(&request.point)),
        ("start", required(it.start)?),
        ("minutes", Value::count(Some(it.minutes))),
        ("observed_from", required(it.observed_from)?),
        ("q791_row", Value::text(&it.row)),
        ("object", Value::text(&it.object)),
        ("unit", Value::text(row.unit())),
        ("total", Value::count(Some((it.value / row.value(1)).round() as u64))),
        ("partial", Value::count(Some(it.partial))),
    ])
}

fn measurement(columns: &Columns) -> Result<Measurement, Error> {
    let row: Q791Row = columns.text("q791_row")?.parse().or(Err(Error::Damaged("q791_row")))?;
    Ok(Measurement {
        point: columns.text("point")?,
        row: row.number().into(),
        title: row.title().into(),
        object: columns.text("object")?,
        unit: row.unit().into(),
        value: row.value(columns.number("total")?),
        minutes: columns.number("minutes")?,
        start: columns.time("start")?,
        observed_from: columns.time("observed_from")?,
        partial: columns.number::<i64>("partial")? != 0,
    })
}

fn indicator_row(request: &SaveMeasurementsRequest, it: &Indicator) -> Result<Row, Status> {
    if it.row != RULE {
        known(&it.row)?;
    }
    Ok(vec![
        ("lab", Value::text(&request.lab)),
        ("point", Value::text(&request.point)),
        ("epoch", Value::count(Some(it.epoch))),
        ("sequence", Value::count(Some(it.sequence))),
        ("q791_row", Value::text(&it.row)),
        ("occurred", required(it.time)?),
        ("object", Value::text(&it.object)),
        ("affected_pc", Value::count(it.affected_pc)),
        ("occurrences", Value::count(Some(it.count))),
        ("detail", Value::text(&it.detail)),
    ])
}

fn indicator(columns: &Columns) -> Result<Indicator, Error> {
    let row = columns.text("q791_row")?;
    Ok(Indicator {
        point: columns.text("point")?,
        title: row.parse().map(Q791Row::title).unwrap_or_default().into(),
        row,
        object: columns.text("object")?,
        affected_pc: columns.optional_number("affected_pc")?,
        time: columns.time("occurred")?,
        count: columns.number("occurrences")?,
        detail: columns.text("detail")?,
        epoch: columns.number("epoch")?,
        sequence: columns.number("sequence")?,
    })
}
