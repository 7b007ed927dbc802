//! Q.781: the bench takes over the data link under the profile's first MTP2 link.

use ss7lab_engine::Capabilities;
use ss7lab_lab::document::{Error, Table, Value};
use ss7lab_lab::{Lab, Protocol, Service};
use ss7lab_mtp2::{Timer, TimerSet};
use ss7lab_q781::{Bench, Order, Profile, SUITE};
use ss7lab_types::{Header, Variant};
use tonic::Status;

use super::Particulars;
use crate::evidence::Notation;
use crate::lines::{Lines, LinkName, Reach};

pub(super) struct Q781 {
    link: LinkName,
    profile: Profile,
}

impl Particulars for Q781 {
    type Bench = Bench;

    const CASES: ss7lab_engine::Suite<Bench> = SUITE;
    const ORDERS: &[Order] = &Order::ALL;
    const SERVICES: &[Service] = &[Service::Link];

    fn timers() -> impl IntoIterator<Item = &'static str> {
        Timer::ALL.map(Timer::name)
    }

    fn read(table: &mut Table<'_>, bench: &Lab, capabilities: Capabilities) -> Result<Self, Error> {
        let mut links =
            bench.points.iter().flat_map(|point| point.links().map(move |at| (point, at)));
        let first = links.find_map(|(point, (set, link))| match &link.protocol {
            Protocol::Mtp2(mtp2) => Some((point, set, link, mtp2)),
            _ => None,
        });
        let (point, set, link, mtp2) =
            first.ok_or_else(|| table.error("this suite needs a link with protocol = \"mtp2\""))?;
        let profile = Profile {
            capabilities,
            timer_set: if point.variant == Variant::Ansi { TimerSet::Ansi } else { TimerSet::Itu },
            correction: mtp2.level2.correction,
            level3: table.optional("level3", Value::boolean)?.unwrap_or(true),
            restarts: table.optional("restarts", Value::boolean)?.unwrap_or(true),
            variant: point.variant,
            header: Header {
                opc: point.pc,
                dpc: set.adjacent,
                ni: point.network_indicator,
                ..Header::default()
            },
        };
        Ok(Self { link: LinkName { point: point.name.clone(), link: link.name.clone() }, profile })
    }

    fn own_stack() -> (Bench, Notation) {
        (ss7lab_q781::own_stack(), Notation::signal_units(Variant::Itu, vec!["a/0".into()]))
    }

    async fn connect(&self, reach: Reach<Order>) -> Result<(Bench, Notation), Status> {
        let lines = Lines::connect(reach, std::slice::from_ref(&self.link)).await?;
        let notation = Notation::signal_units(self.profile.variant, vec![self.link.link.clone()]);
        Ok((Bench::new(Box::new(lines), self.profile.clone()), notation))
    }
}
