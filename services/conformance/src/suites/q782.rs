//! Q.782: the bench is the level 3 of the profile's points, which have the sheets' names.

use ss7lab_engine::{Capabilities, Order as _};
use ss7lab_lab::document::{Error, Table, Value};
use ss7lab_lab::{Lab, Point, Protocol, Service};
use ss7lab_q782::{
    Bench, Configuration, Format, Function, Order, Profile, ProfileLink, SUITE, Sp, Timer,
};
use ss7lab_types::Variant;
use tonic::Status;

use super::Particulars;
use crate::evidence::Notation;
use crate::lines::Reach;
use crate::links::Links;

const POINTS: [(&str, Sp); 5] =
    [("b", Sp::B), ("c", Sp::C), ("d", Sp::D), ("e", Sp::E), ("f", Sp::F)];
const FORMATS: [(&str, Format); 2] = [("test", Format::Test), ("isup", Format::Isup)];

pub(super) struct Q782 {
    /// Those that have links.
    points: Vec<Point>,
    profile: Profile,
}

impl Particulars for Q782 {
    type Bench = Bench;

    const CASES: ss7lab_engine::Suite<Bench> = SUITE;
    const ORDERS: &[Order] = Order::ALL;
    const SERVICES: &[Service] = &[Service::Link];

    fn timers() -> impl IntoIterator<Item = &'static str> {
        Timer::all().map(Timer::name)
    }

    fn read(table: &mut Table<'_>, bench: &Lab, capabilities: Capabilities) -> Result<Self, Error> {
        let is = |point: &Point, name: &str| point.name.eq_ignore_ascii_case(name);
        let is_stranger = |point: &&Point| POINTS.iter().all(|(name, _)| !is(point, name));
        if let Some(Point { name, .. }) = bench.points.iter().find(is_stranger) {
            return Err(table.error(format!("the sheets have no point {name}: theirs are b to f")));
        }
        let find = |name: &str| bench.points.iter().find(|point| is(point, name));
        let b = find("b").and_then(|b| Some((b, b.linksets.first()?.adjacent)));
        let (b, a) = b.ok_or_else(|| table.error("this suite needs a point b with a link set"))?;
        let configurations = Configuration::ALL.map(|it| (it.name(), it));
        let functions = Function::ALL.map(|it| (it.name(), it));
        let mut profile = Profile {
            network_indicator: b.network_indicator,
            points: Default::default(),
            links: Vec::new(),
            configurations: choices(table, "configurations", &configurations, &capabilities)?,
            functions: choices(table, "functions", &functions, &capabilities)?,
            format: table.optional("traffic", |it| it.choice(&FORMATS))?.unwrap_or_default(),
            capabilities,
        };
        profile.points[Sp::A] = Some(a);
        let mut points = Vec::new();
        for (name, role) in POINTS {
            let Some(point) = find(name) else { continue };
            add_point(&mut profile, role, point)
                .map_err(|cause| table.error(format!("point {name} {cause}")))?;
            points.extend((!point.linksets.is_empty()).then(|| point.clone()));
        }
        Ok(Self { points, profile })
    }

    fn own_stack() -> (Bench, Notation) {
        let bench = ss7lab_q782::own_stack();
        let notation = notation(bench.profile());
        (bench, notation)
    }

    async fn connect(&self, reach: Reach<Order>) -> Result<(Bench, Notation), Status> {
        let links = Links::connect(reach, &self.points).await?;
        Ok((Bench::new(Box::new(links), self.profile.clone()), notation(&self.profile)))
    }
}

/// The default is the first. A can have several only if it can be told which.
fn choices<T: Copy>(
    table: &mut Table<'_>,
    key: &'static str,
    all: &[(&str, T)],
    capabilities: &Capabilities,
) -> Result<Vec<T>, Error> {
    let configure = Order::Configure(Configuration::A, Function::Sp).name();
    let read = |value: &Value<'_>| match value.list(|item| item.choice(all))? {
        chosen if chosen.is_empty() => Err(value.error("give at least one")),
        chosen if chosen.len() > 1 && !capabilities.orders.contains(configure) => {
            Err(value.error(format!("more than one needs the order {configure}")))
        }
        chosen => Ok(chosen),
    };
    Ok(table.optional(key, read)?.unwrap_or_else(|| vec![all[0].1]))
}

fn add_point(profile: &mut Profile, role: Sp, point: &Point) -> Result<(), &'static str> {
    let a = profile.points[Sp::A];
    if !matches!(point.variant, Variant::Itu | Variant::Iup) {
        return Err("must have the ITU routing label, which is the one that Q.782 tests");
    } else if Some(point.pc) == a {
        return Err("has the point code of the equipment");
    } else if point.linksets.len() > 1 || point.linksets.iter().any(|it| Some(it.adjacent) != a) {
        return Err("can have just one link set, to the same adjacent point as b's");
    } else if !point.linksets.is_empty() && point.network_indicator != profile.network_indicator {
        return Err("must be in the same network as b");
    }
    profile.points[role] = Some(point.pc);
    for (_, link) in point.links() {
        let is_m2pa = match link.protocol {
            Protocol::Mtp2(_) => false,
            Protocol::M2pa(_) => true,
            Protocol::M3ua(_) => return Err("has an M3UA link, and this suite needs MTP2 or M2PA"),
        };
        profile.links.push(ProfileLink { point: role, slc: link.slc, is_m2pa });
    }
    Ok(())
}

/// The sheets' number for a link depends on the configuration, so it goes by its point and its SLC.
fn notation(profile: &Profile) -> Notation {
    Notation {
        protocol: ss7lab_capture::Protocol::Mtp3,
        variant: Variant::Itu,
        links: profile.links.iter().map(|link| format!("{}/{}", link.point, link.slc)).collect(),
        describe: ss7lab_q782::describe,
    }
}
