//! Q.783: the bench is the TUP of the profile's first point.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use ss7lab_capture::Protocol;
use ss7lab_engine::Capabilities;
use ss7lab_lab::document::{Error, Table, Value};
use ss7lab_lab::{Lab, Service};
use ss7lab_q783::{Bench, Number, Order, Profile, SUITE, Timer};
use ss7lab_tup::{Cic, Digits, MAX_CIC, SERVICE, VARIANT};
use ss7lab_types::Header;
use tonic::Status;

use super::Particulars;
use crate::evidence::Notation;
use crate::lines::Reach;
use crate::relation::{End, Relation};

pub(super) struct Q783 {
    end: End,
    profile: Profile,
}

impl Particulars for Q783 {
    type Bench = Bench;

    const CASES: ss7lab_engine::Suite<Bench> = SUITE;
    const ORDERS: &[Order] = &Order::ALL;
    const SERVICES: &[Service] = &[Service::Link, Service::Network];

    fn timers() -> impl IntoIterator<Item = &'static str> {
        Timer::ALL.map(Timer::name)
    }

    fn read(table: &mut Table<'_>, bench: &Lab, capabilities: Capabilities) -> Result<Self, Error> {
        let first = bench.points.first().and_then(|point| Some((point, point.links().next()?.0)));
        let (point, set) =
            first.ok_or_else(|| table.error("this suite needs a point with a link"))?;
        if point.variant != VARIANT {
            return Err(
                table.error(format!("this suite needs variant = \"{VARIANT}\", for its label"))
            );
        }
        let dpc = table.optional("pc", |value| exchange(value, point))?.unwrap_or(set.adjacent);
        let header = Header {
            opc: point.pc,
            dpc,
            si: SERVICE,
            ni: point.network_indicator,
            ..Header::default()
        };
        let circuits = circuits(&table.required("circuits", "[1, 31]")?)?;
        let profile = Profile {
            capabilities,
            header,
            unallocated: table.optional("unallocated", |value| unallocated(value, &circuits))?,
            circuits,
            numbers: table.optional("numbers", |value| value.table(numbers))?.unwrap_or_default(),
            end_of_pulsing: table.optional("end_of_pulsing", Value::boolean)?.unwrap_or(false),
        };
        Ok(Self { end: End { point: point.name.clone(), variant: VARIANT, header }, profile })
    }

    fn own_stack() -> (Bench, Notation) {
        (ss7lab_q783::own_stack(), notation())
    }

    async fn connect(&self, reach: Reach<Order>) -> Result<(Bench, Notation), Status> {
        let relation = Relation::connect(reach, &self.end).await?;
        Ok((Bench::new(Box::new(relation), self.profile.clone()), notation()))
    }
}

fn notation() -> Notation {
    Notation {
        protocol: Protocol::Mtp3,
        variant: VARIANT,
        links: vec!["a".into()],
        describe: |_, unit| ss7lab_q783::describe(unit),
    }
}

fn exchange(
    value: &Value<'_>,
    bench: &ss7lab_lab::Point,
) -> Result<ss7lab_types::PointCode, Error> {
    match value.point_code(bench.pc_format)? {
        pc if pc == bench.pc => Err(value.error("this is the bench's own point code: give A's")),
        pc => Ok(pc),
    }
}

fn circuits(value: &Value<'_>) -> Result<RangeInclusive<Cic>, Error> {
    match value.list(|cic| cic.integer(0..=MAX_CIC))?[..] {
        [first, last] if first + Profile::GROUP <= last + 1 => Ok(first..=last),
        _ => Err(value.error(format!(
            "expected the first and the last of {} or more circuits, such as [1, 31]",
            Profile::GROUP
        ))),
    }
}

fn unallocated(value: &Value<'_>, circuits: &RangeInclusive<Cic>) -> Result<Cic, Error> {
    match value.integer(0..=MAX_CIC)? {
        cic if circuits.contains(&cic) => Err(value.error(format!("{cic} is one of the circuits"))),
        cic => Ok(cic),
    }
}

fn numbers(table: &mut Table<'_>) -> Result<BTreeMap<&'static str, Digits>, Error> {
    // Sheets send a number without its last digit, and in three messages.
    let parse = |text: &str| {
        text.parse()
            .ok()
            .filter(|digits: &Digits| digits.len() >= 3)
            .ok_or("expected 3 to 15 digits")
    };
    let mut numbers = BTreeMap::new();
    for name in Number::all().map(Number::name) {
        numbers.extend(
            table.optional(name, |value| value.parsed(parse))?.map(|digits| (name, digits)),
        );
    }
    Ok(numbers)
}
