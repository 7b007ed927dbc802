//! The suites. To add one, implement [`Particulars`] in a file of its own and list it in [`ALL`].

mod q781;
mod q782;
mod q783;

use std::path::Path;
use std::sync::Arc;

use ss7lab_engine::{Bench, BoxFuture, Capabilities, Purpose};
use ss7lab_lab::document::{Error, Table};
use ss7lab_lab::{Lab, Service};
use ss7lab_proto::conformance::v1::{Selection, Sheet};
use ss7lab_proto::results::v1::Case;
use ss7lab_runtime::Mesh;
use tonic::Status;

use crate::board::Board;
use crate::evidence::{self, Notation};
use crate::lines::Reach;
use crate::orders::Orders;
use crate::profile::{self, Common};

pub(crate) static ALL: &[Suite] =
    &[Suite::of::<q781::Q781>(), Suite::of::<q782::Q782>(), Suite::of::<q783::Q783>()];

type OrderOf<P> = <<P as Particulars>::Bench as Bench>::Order;

/// All that is particular to a suite. A value is what one profile says for it.
pub(crate) trait Particulars: Sized + Send + Sync + 'static {
    type Bench: Bench + 'static;

    const CASES: ss7lab_engine::Suite<Self::Bench>;
    /// One of each name.
    const ORDERS: &[OrderOf<Self>];
    /// Those that host the bench's points in a live run, each after those that it calls.
    const SERVICES: &[Service];

    /// The names of the timers whose ranges a profile can give.
    fn timers() -> impl IntoIterator<Item = &'static str>;

    /// Reads the suite's own keys from its table in a profile. `bench` has the profile's points.
    fn read(table: &mut Table<'_>, bench: &Lab, capabilities: Capabilities) -> Result<Self, Error>;

    fn own_stack() -> (Self::Bench, Notation);

    fn connect(
        &self,
        reach: Reach<OrderOf<Self>>,
    ) -> impl Future<Output = Result<(Self::Bench, Notation), Status>> + Send;
}

/// Reads a suite's table in a profile, given the profile's points and its folder.
type Read = fn(&mut Table<'_>, &Lab, &Path) -> Result<Arc<dyn Equipment>, Error>;

/// A suite, whatever the type of its bench.
pub(crate) struct Suite {
    pub(crate) name: &'static str,
    pub(crate) services: &'static [Service],
    pub(crate) own_stack: fn() -> Box<dyn Runner>,
    pub(crate) read: Read,
    select: fn(&Selection) -> Result<Vec<Sheet>, Status>,
}

impl Suite {
    const fn of<P: Particulars>() -> Self {
        Self {
            name: P::CASES.name,
            services: P::SERVICES,
            own_stack: || runner::<P>(P::own_stack()),
            read: |table, bench, folder| {
                let common = profile::common(table, folder, P::ORDERS, P::timers())?;
                let own = P::read(table, bench, common.capabilities.clone())?;
                Ok(Arc::new(Described { own, common }))
            },
            select: select::<P>,
        }
    }
}

pub(crate) fn find(name: &str) -> Result<&'static Suite, Status> {
    let plain = name.to_lowercase().replace('.', "");
    ALL.iter().find(|suite| suite.name == plain).ok_or_else(|| {
        let names: Vec<_> = ALL.iter().map(|suite| suite.name).collect();
        let names = names.join(", ");
        Status::invalid_argument(format!("there is no suite {name:?}: the suites are {names}"))
    })
}

/// The cases that a selection would run.
pub fn list_cases(selection: &Selection) -> Result<Vec<Sheet>, Status> {
    (find(&selection.suite)?.select)(selection)
}

fn select<P: Particulars>(selection: &Selection) -> Result<Vec<Sheet>, Status> {
    let purpose =
        if selection.compatibility { Purpose::Compatibility } else { Purpose::Validation };
    let chosen = P::CASES.select(&selection.cases, purpose);
    let chosen = chosen.map_err(|error| Status::invalid_argument(error.to_string()))?;
    let sheets = P::CASES.groups.iter().flat_map(|&(group, cases)| {
        cases.iter().map(move |case| Sheet {
            number: case.number.into(),
            title: case.title.into(),
            group: group.into(),
            compatibility: case.purpose == Purpose::Compatibility,
        })
    });
    Ok(sheets.filter(|sheet| chosen.iter().any(|case| case.number == sheet.number)).collect())
}

/// What a profile says for one suite.
pub(crate) trait Equipment: Send + Sync {
    /// `mesh` has the services that host the profile's points.
    fn connect(&self, mesh: Mesh, board: Board) -> BoxFuture<'_, Result<Box<dyn Runner>, Status>>;
}

struct Described<P> {
    own: P,
    common: Common,
}

impl<P: Particulars> Equipment for Described<P> {
    fn connect(&self, mesh: Mesh, board: Board) -> BoxFuture<'_, Result<Box<dyn Runner>, Status>> {
        let orders = Orders::new(P::CASES.name, self.common.ways.clone(), board);
        let reach = Reach { mesh, orders, latency: self.common.latency };
        Box::pin(async { self.own.connect(reach).await.map(runner::<P>) })
    }
}

/// A bench that is joined to its equipment, for one run.
pub(crate) trait Runner: Send {
    /// `None` if the suite has no such case.
    fn run<'a>(&'a mut self, number: &'a str) -> BoxFuture<'a, Option<Case>>;

    /// Takes back the orders of a case that was given up.
    fn tidy(&mut self) -> BoxFuture<'_, ()>;
}

struct Running<P: Particulars> {
    bench: P::Bench,
    notation: Notation,
}

fn runner<P: Particulars>((bench, notation): (P::Bench, Notation)) -> Box<dyn Runner> {
    Box::new(Running::<P> { bench, notation })
}

impl<P: Particulars> Runner for Running<P> {
    fn run<'a>(&'a mut self, number: &'a str) -> BoxFuture<'a, Option<Case>> {
        Box::pin(async move {
            let case = P::CASES.cases().find(|case| case.number == number)?;
            let began = std::time::SystemTime::now();
            let report = ss7lab_engine::run(&mut self.bench, case).await;
            Some(evidence::case(report, began, &self.notation))
        })
    }

    fn tidy(&mut self) -> BoxFuture<'_, ()> {
        Box::pin(self.bench.tidy())
    }
}
