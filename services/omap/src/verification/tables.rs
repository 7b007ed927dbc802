//! The data that a point's tests examine.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use ss7lab_lab::{CircuitGroup, CircuitMedium, Point};
use ss7lab_omap_protocol::{Characteristics, Circuit, Medium, Tables};
use ss7lab_proto::network::v1::{Relation, RouteTable, Via};
use ss7lab_sccp::{Address, Sccp, Translation};
use ss7lab_types::PointCode;

pub(super) struct PointTables {
    /// As the network service last gave it.
    table: Arc<RouteTable>,
    next_points: HashMap<u32, Vec<PointCode>>,
    pub(super) accessible: HashSet<u32>,
    /// For its translations, which never differ from the lab file's.
    sccp: Sccp,
    circuits: Vec<CircuitGroup>,
}

impl PointTables {
    pub(super) fn new(point: &Point) -> Self {
        Self {
            table: Arc::default(),
            next_points: HashMap::new(),
            accessible: HashSet::new(),
            sccp: Sccp::new(point.sccp.clone()),
            circuits: point.omap.circuits.clone(),
        }
    }

    pub(super) fn set_routes(&mut self, point: &Point, table: Arc<RouteTable>) {
        let adjacent: HashMap<_, _> =
            point.linksets.iter().map(|set| (&set.name, set.adjacent)).collect();
        let next = |via: &Via| adjacent.get(&via.linkset).copied();
        let entry = |it: &Relation| (it.dpc, it.routes.iter().filter_map(next).collect());
        self.next_points = table.relations.iter().map(entry).collect();
        self.table = table;
    }

    pub(super) fn closed(&self, destination: PointCode) -> Option<&Relation> {
        self.table.overrides.iter().find(|it| it.closed && it.dpc == destination.value())
    }

    pub(super) fn all_are_accessible(&self) -> bool {
        self.table.relations.iter().all(|it| it.closed || self.accessible.contains(&it.dpc))
    }
}

impl Tables for PointTables {
    fn routes(&self, destination: PointCode) -> &[PointCode] {
        self.next_points.get(&destination.value()).map_or(&[], Vec::as_slice)
    }

    fn is_accessible(&self, pc: PointCode) -> bool {
        self.accessible.contains(&pc.value())
    }

    fn translate(&self, called: &Address) -> Option<Translation<'_>> {
        self.sccp.translate(called).ok()
    }

    fn circuit(&self, far_end: PointCode, cic: u16) -> Option<Circuit> {
        let group = self.circuits.iter().find(|it| it.to == far_end && it.cics.contains(&cic))?;
        let member = cic - group.cics.start() + 1;
        Some(Circuit {
            equipped: group.trunk.is_some(),
            name: group.name.as_ref().map(|name| format!("{name}/{member}")),
            group: Characteristics {
                controls_odd: group.controls_odd,
                releases_at_once: group.releases_at_once,
                medium: group.medium.map(|medium| match medium {
                    CircuitMedium::Analogue => Medium::Analogue,
                    CircuitMedium::Digital => Medium::Digital,
                    CircuitMedium::Mixed => Medium::Mixed,
                }),
            },
        })
    }
}
