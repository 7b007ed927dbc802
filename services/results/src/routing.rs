//! The tables of routing data, and their API.

use prost::Message;
use serde_json::{Value as Json, json};
use ss7lab_proto::network::v1::{Relation, Via};
use ss7lab_proto::results::v1::routing_change::State;
use ss7lab_proto::results::v1::routing_store_service_server::RoutingStoreService;
use ss7lab_proto::results::v1::*;
use tonic::{Request, Response, Status};

use crate::database::Database;
use crate::error::Error;
use crate::json;
use crate::record::{check_key, check_time};
use crate::sql::{Columns, Existing, Names, Row, Statement, Value, insert, name_of};

const STATES: &Names<State> = &[
    (State::Scheduled, "scheduled"),
    (State::Activated, "activated"),
    (State::Cancelled, "cancelled"),
    (State::Failed, "failed"),
];
const VERSION_COLUMNS: &str = "SELECT point, version, action, summary, change_id, previous,";

pub(crate) struct Api(pub(crate) Database);

#[tonic::async_trait]
impl RoutingStoreService for Api {
    async fn save_routing(
        &self,
        request: Request<SaveRoutingRequest>,
    ) -> Result<Response<SaveRoutingResponse>, Status> {
        let SaveRoutingRequest { lab, change, versions } = request.into_inner();
        for version in &versions {
            check_time(version.activated).and(check_key(&[&lab, &version.point]))?;
        }
        if let Some(change) = &change {
            check_time(change.requested).and(check_time(change.due))?;
            if change.state() == State::Unspecified {
                return Err(Status::invalid_argument("the change has no state"));
            }
        }
        let changes: Vec<_> = change.iter().map(|change| change_row(&lab, change)).collect();
        let versions: Vec<_> = versions.iter().map(|version| version_row(&lab, version)).collect();
        let saved = self.0.write(async move |connection| {
            insert(connection, "routing_changes", changes, Existing::Replace).await?;
            insert(connection, "routing_versions", versions, Existing::Refuse).await
        });
        match saved.await {
            Ok(()) => Ok(Response::new(SaveRoutingResponse {})),
            Err(Error::Sql(sqlx::Error::Database(error))) if error.is_unique_violation() => {
                Err(Status::aborted("another change has taken this version of the routing data"))
            }
            Err(error) => Err(self.0.failure("write to", &error)),
        }
    }

    async fn get_routing_version(
        &self,
        request: Request<GetRoutingVersionRequest>,
    ) -> Result<Response<GetRoutingVersionResponse>, Status> {
        let GetRoutingVersionRequest { lab, point, version: number } = request.into_inner();
        let found = self.0.read(async |connection| {
            let select = Statement::new(connection, VERSION_COLUMNS)
                .time_column("activated")
                .sql(", CAST(overrides AS TEXT) AS overrides FROM routing_versions WHERE lab =")
                .value(Value::text(&lab))
                .sql("AND point =")
                .value(Value::text(&point));
            let select = match number {
                Some(number) => select.sql("AND version =").value(i64::from(number)),
                None => select.sql("ORDER BY version DESC LIMIT 1"),
            };
            select.run().await?.first().map(version).transpose()
        });
        let version = found.await?.unwrap_or(RoutingVersion { point, ..Default::default() });
        Ok(Response::new(GetRoutingVersionResponse { version: Some(version) }))
    }

    async fn list_routing_versions(
        &self,
        request: Request<ListRoutingVersionsRequest>,
    ) -> Result<Response<ListRoutingVersionsResponse>, Status> {
        let ListRoutingVersionsRequest { lab, point } = request.into_inner();
        let versions = self.0.read(async |connection| {
            let mut select = Statement::new(connection, VERSION_COLUMNS)
                .time_column("activated")
                .sql(", '[]' AS overrides FROM routing_versions WHERE lab =")
                .value(Value::text(&lab));
            if !point.is_empty() {
                select = select.sql("AND point =").value(Value::text(&point));
            }
            let rows = select.sql("ORDER BY activated DESC, version DESC LIMIT 100").run().await?;
            rows.iter().map(version).collect()
        });
        Ok(Response::new(ListRoutingVersionsResponse { versions: versions.await? }))
    }

    async fn list_routing_changes(
        &self,
        request: Request<ListRoutingChangesRequest>,
    ) -> Result<Response<ListRoutingChangesResponse>, Status> {
        let ListRoutingChangesRequest { lab, only_scheduled } = request.into_inner();
        let changes = self.0.read(async |connection| {
            let select = Statement::new(connection, "SELECT id, state, summary, reason, plan,")
                .time_column("requested")
                .sql(",")
                .time_column("due")
                .sql("FROM routing_changes WHERE lab =")
                .value(Value::text(&lab))
                .sql(if only_scheduled { "AND state = 'scheduled'" } else { "" });
            select.sql("ORDER BY id DESC LIMIT 100").run().await?.iter().map(change).collect()
        });
        Ok(Response::new(ListRoutingChangesResponse { changes: changes.await? }))
    }
}

fn change_row(lab: &str, change: &RoutingChange) -> Row {
    let plan = change.plan.as_ref().map(Message::encode_to_vec);
    vec![
        ("id", Value::text(&change.id)),
        ("lab", Value::text(lab)),
        ("state", name_of(Some(change.state()), STATES)),
        ("requested", Value::time(change.requested)),
        ("due", Value::time(change.due)),
        ("summary", Value::text(&change.summary)),
        ("reason", Value::text(&change.reason)),
        ("plan", Value::Octets(plan.unwrap_or_default())),
    ]
}

fn change(row: &Columns) -> Result<RoutingChange, Error> {
    let state = row.named("state", STATES)?;
    let plan = RoutingPlan::decode(&row.octets("plan")?[..]).map_err(|_| Error::Damaged("plan"))?;
    Ok(RoutingChange {
        id: row.text("id")?,
        state,
        requested: row.time("requested")?,
        due: row.time("due")?,
        summary: row.text("summary")?,
        reason: row.text("reason")?,
        plan: (state == State::Scheduled as i32).then_some(plan),
    })
}

fn version_row(lab: &str, version: &RoutingVersion) -> Row {
    let via = |via: &Via| json!({ "via": json::text(&via.linkset), "priority": via.priority });
    let relation = |Relation { dpc, routes, closed }: &Relation| json!({ "to": dpc, "routes": Json::from_iter(routes.iter().map(via)), "closed": closed });
    vec![
        ("lab", Value::text(lab)),
        ("point", Value::text(&version.point)),
        ("version", Value::count(Some(version.version))),
        ("activated", Value::time(version.activated)),
        ("action", Value::text(&version.action)),
        ("summary", Value::text(&version.summary)),
        ("change_id", Value::text(&version.change_id)),
        ("previous", Value::count(version.previous)),
        ("overrides", json::array(&version.overrides, relation)),
    ]
}

fn version(row: &Columns) -> Result<RoutingVersion, Error> {
    Ok(RoutingVersion {
        point: row.text("point")?,
        version: row.number("version")?,
        activated: row.time("activated")?,
        action: row.text("action")?,
        summary: row.text("summary")?,
        change_id: row.text("change_id")?,
        previous: row.optional_number("previous")?,
        overrides: json::column(row, "overrides", relation)?,
    })
}

fn relation(fields: &Json) -> Option<Relation> {
    let via = |via: &Json| {
        Some(Via {
            linkset: via["via"].as_str()?.into(),
            priority: json::number(&via["priority"])?,
        })
    };
    Some(Relation {
        dpc: json::number(&fields["to"])?,
        routes: json::list(&fields["routes"], via)?,
        closed: fields["closed"].as_bool()?,
    })
}
