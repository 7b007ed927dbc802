//! A point's routing table: the lab file's routes, and what overrides them.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use ss7lab_lab::Point;
use ss7lab_mtp3::{Event, RouteConfig};
use ss7lab_proto::network::v1::route_table_service_server::RouteTableService;
use ss7lab_proto::network::v1::watch_route_table_response::News;
use ss7lab_proto::network::v1::{
    OverrideRoutesRequest, OverrideRoutesResponse, Relation, RouteTable, UnknownDestination, Via,
    WatchRouteTableRequest, WatchRouteTableResponse,
};
use ss7lab_runtime::Responses;
use ss7lab_types::PointCode;
use tokio::sync::{broadcast, watch};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::{BroadcastStream, WatchStream};
use tonic::{Request, Response, Status};

use crate::api::Api;

/// Keeps a version within one gRPC message.
const MOST_OVERRIDES: usize = 10_000;
/// What level 3 reports in a second.
const UNKNOWN_BACKLOG: usize = 64;

pub(crate) struct Table {
    current: watch::Sender<Arc<RouteTable>>,
    unknown: broadcast::Sender<UnknownDestination>,
    link_service_absence: watch::Sender<String>,
}

/// A table that has been checked.
pub(crate) struct Revision {
    table: RouteTable,
    /// Level 3 knows nothing of closed relations: an MRVT goes from each point to the next.
    open: Vec<RouteConfig>,
}

impl Table {
    pub(crate) fn new(lab: &Point) -> Self {
        let table = merge(lab, BTreeMap::new(), Vec::new()).table;
        let unknown = broadcast::Sender::new(UNKNOWN_BACKLOG);
        let link_service_absence = watch::Sender::default();
        Self { current: watch::Sender::new(table.into()), unknown, link_service_absence }
    }

    /// Gives the routes for level 3.
    pub(crate) fn replace(&self, revision: Revision) -> Vec<RouteConfig> {
        self.current.send_replace(revision.table.into());
        revision.open
    }

    pub(crate) fn note(&self, event: &Event) {
        if let Some(opc) = event.origin {
            // There may be no watcher.
            let _ =
                self.unknown.send(UnknownDestination { opc: opc.value(), dpc: event.pc.value() });
        }
    }

    /// Empty once the link service is back.
    pub(crate) fn note_absence(&self, reason: &str) {
        if *self.link_service_absence.borrow() != reason {
            self.link_service_absence.send_replace(reason.into());
        }
    }

    fn watch(&self) -> Responses<WatchRouteTableResponse> {
        let tables = WatchStream::new(self.current.subscribe());
        let unknown = BroadcastStream::new(self.unknown.subscribe());
        let unknown = unknown.filter_map(|message| message.ok().map(News::UnknownDestination));
        let absences = WatchStream::new(self.link_service_absence.subscribe());
        let absences = absences.skip_while(String::is_empty).map(News::LinkServiceAbsence);
        // Merging takes from the first stream first.
        let news = tables.map(|table| News::Table((*table).clone())).merge(unknown.merge(absences));
        Box::pin(news.map(|news| Ok(WatchRouteTableResponse { news: Some(news) })))
    }
}

fn revise(lab: &Point, overrides: Vec<Relation>) -> Result<Revision, String> {
    if overrides.len() > MOST_OVERRIDES {
        return Err(format!("{MOST_OVERRIDES} relations at most can differ from the lab file"));
    }
    let mut routes = BTreeMap::new();
    for relation in &overrides {
        let wrong = |reason: String| format!("the relation to {}: {reason}", relation.dpc);
        let to = lab.pc_format.check(relation.dpc.into()).map_err(|it| wrong(it.to_string()))?;
        if routes.insert(to, routes_of(lab, to, relation).map_err(wrong)?).is_some() {
            return Err(wrong("it is given twice".into()));
        }
    }
    Ok(merge(lab, routes, overrides))
}

fn routes_of(lab: &Point, to: PointCode, relation: &Relation) -> Result<Vec<RouteConfig>, String> {
    let mut direct =
        (0..lab.linksets.len()).filter(|&set| lab.linksets[set].adjacent == to).peekable();
    if to == lab.pc {
        return Err("this is the point's own code".into());
    } else if direct.peek().is_some() && (relation.closed || relation.routes.is_empty()) {
        return Err("it is adjacent, so it stays for as long as its link set".into());
    }
    let (mut routes, mut used) = (Vec::new(), HashSet::new());
    for Via { linkset, priority } in &relation.routes {
        let lower = linkset.to_lowercase();
        let via = lab.linksets.iter().position(|set| set.name.to_lowercase() == lower);
        let via = via.ok_or_else(|| {
            let names = Vec::from_iter(lab.linksets.iter().take(32).map(|set| set.name.as_str()));
            format!("there is no link set {linkset:?}: the point has [{}]", names.join(", "))
        })?;
        let priority = u8::try_from(*priority).map_err(|_| "a priority is from 0 to 255")?;
        if !used.insert(via) {
            return Err(format!("link set {linkset} is given twice"));
        }
        routes.push(RouteConfig { to, via, priority });
    }
    let direct = direct.filter(|via| !used.contains(via));
    routes.extend(direct.map(|via| RouteConfig { to, via, priority: 0 }));
    Ok(routes)
}

fn merge(
    lab: &Point,
    overriding: BTreeMap<PointCode, Vec<RouteConfig>>,
    overrides: Vec<Relation>,
) -> Revision {
    let mut all: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for route in crate::config::routes(lab) {
        all.entry(route.to).or_default().push(route);
    }
    all.extend(overriding);
    let closed: HashSet<_> = overrides.iter().filter(|it| it.closed).map(|it| it.dpc).collect();
    let (mut relations, mut open) = (Vec::new(), Vec::new());
    for (to, routes) in all.into_iter().filter(|(_, routes)| !routes.is_empty()) {
        let via = |route: &RouteConfig| Via {
            linkset: lab.linksets[route.via].name.clone(),
            priority: route.priority.into(),
        };
        let (dpc, closed) = (to.value(), closed.contains(&to.value()));
        relations.push(Relation { dpc, routes: routes.iter().map(via).collect(), closed });
        open.extend(routes.into_iter().filter(|_| !closed));
    }
    Revision { table: RouteTable { relations, overrides }, open }
}

#[tonic::async_trait]
impl RouteTableService for Api {
    type WatchRouteTableStream = Responses<WatchRouteTableResponse>;

    async fn watch_route_table(
        &self,
        request: Request<WatchRouteTableRequest>,
    ) -> Result<Response<Self::WatchRouteTableStream>, Status> {
        let point = self.point(&request.get_ref().point)?;
        point.ask(|point| point.table.watch()).await.map(Response::new)
    }

    async fn override_routes(
        &self,
        request: Request<OverrideRoutesRequest>,
    ) -> Result<Response<OverrideRoutesResponse>, Status> {
        let OverrideRoutesRequest { point: name, overrides, validate_only } = request.into_inner();
        let point = self.point(&name)?;
        let lab = self.context.lab.point(&name).ok_or_else(|| self.context.unknown_point(&name))?;
        // Done here, so that the point's own task is held up for as short a time as can be.
        let revision = revise(lab, overrides).map_err(Status::invalid_argument)?;
        if !validate_only {
            point.ask(|point| point.replace_routes(revision)).await?;
        }
        Ok(Response::new(OverrideRoutesResponse {}))
    }
}
