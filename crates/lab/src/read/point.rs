use std::collections::{HashMap, HashSet};
use std::time::Duration;

use ss7lab_types::{PointCode, PointCodeFormat, Variant};

use super::{Claims, linkset, measurements, mtp3, named, omap, placement, sccp, test_port};
use crate::document::{Error, Table, Value};
use crate::{Linkset, MtTimers, Omap, Point, Route, Turnaround};

/// A point code is unique within its network.
pub(super) type PointCodes<'a> = HashMap<(Variant, u8, PointCode), Value<'a>>;

/// Q.704 14.2.2.
const NETWORKS: [(&str, u8); 4] =
    [("international", 0), ("international-spare", 1), ("national", 2), ("national-spare", 3)];

pub(super) fn read<'a>(
    name: &str,
    table: &mut Table<'a>,
    claims: &mut Claims<'a>,
) -> Result<Point, Error> {
    let variants = Variant::ALL.map(|variant| (variant.name(), variant));
    let variant = table.optional("variant", |value| value.choice(&variants))?.unwrap_or_default();
    let pc_format = table.optional("pc_format", |value| pc_format(value, variant))?;
    let pc_format = pc_format.unwrap_or(variant.point_code_format());
    let network = table.optional("network", |value| value.choice(&NETWORKS))?;
    // ANSI has no international network.
    let network_indicator = network.unwrap_or(if variant == Variant::Ansi { 2 } else { 0 });

    let written = table.required("pc", "1")?;
    let pc = written.point_code(pc_format)?;
    if let Some(first) =
        claims.point_codes.insert((variant, network_indicator, pc), written.clone())
    {
        return Err(written.error(format!("point code {pc} is taken by {}", first.place())));
    }

    let stp = table.optional("stp", Value::boolean)?.unwrap_or(false);
    let mut point = Point {
        name: name.into(),
        pc,
        variant,
        pc_format,
        network_indicator,
        stp,
        linksets: Vec::new(),
        routes: Vec::new(),
        mtp3: part(table, "mtp3", |table| mtp3::read(table, variant, stp))?
            .unwrap_or_else(|| ss7lab_mtp3::Options::new(variant)),
        turnaround: part(table, "turnaround", |table| turnaround(table, pc_format))?
            .unwrap_or_default(),
        mt_timers: part(table, "mt_timers", mt_timers)?.unwrap_or_default(),
        sccp: sccp::defaults(variant, pc),
        tcap: part(table, "tcap", sccp::tcap)?.unwrap_or_default(),
        omap: Omap::default(),
        measurements: Default::default(),
        test_port: None,
        services: placement(table)?,
    };
    if let Some(linksets) = table.get("linksets") {
        let read = |name: &str, table: &mut Table<'a>| linkset::read(name, table, &point, claims);
        point.linksets = named(&linksets, read)?;
        mtp3::check_linksets(&linksets, &point.linksets)?;
    }
    if let Some(sccp) = part(table, "sccp", |table| sccp::read(table, &point))? {
        point.sccp = sccp;
    }
    point.omap = part(table, "omap", |table| omap::read(table, &point))?.unwrap_or_default();
    point.measurements =
        part(table, "measurements", |table| measurements::read(table, &point))?.unwrap_or_default();
    point.test_port = part(table, "test_port", |table| test_port::read(table, &point))?;
    point.routes = routes(table, &point)?;
    Ok(point)
}

fn part<'a, T>(
    table: &mut Table<'a>,
    key: &'static str,
    read: impl FnOnce(&mut Table<'a>) -> Result<T, Error>,
) -> Result<Option<T>, Error> {
    table.optional(key, |value| value.table(read))
}

fn pc_format(value: &Value<'_>, variant: Variant) -> Result<PointCodeFormat, Error> {
    let format: PointCodeFormat = value.parsed(str::parse)?;
    let (written, needed) = (format.bits(), variant.point_code_bits());
    if written != needed {
        let message = format!("{format} makes {written} bits, but {variant} has {needed}");
        return Err(value.error(message));
    }
    Ok(format)
}

/// A point code other than the point's own.
pub(super) fn remote_pc(value: &Value<'_>, point: &Point) -> Result<PointCode, Error> {
    match value.point_code(point.pc_format)? {
        pc if pc == point.pc => {
            Err(value.error("this is the point's own code: name another point"))
        }
        pc => Ok(pc),
    }
}

fn routes(table: &mut Table<'_>, point: &Point) -> Result<Vec<Route>, Error> {
    if point.linksets.is_empty()
        && let Some(error) = table.misspelling("linksets")
    {
        return Err(error);
    }
    let names = point.linksets.iter().map(|linkset| linkset.name.to_lowercase());
    let (positions, mut seen) = (names.zip(0..).collect::<HashMap<_, usize>>(), HashSet::new());
    let mut read = |table: &mut Table<'_>| {
        let to = remote_pc(&table.required("to", "2")?, point)?;
        let via = table.required("via", "\"stp\"")?.parsed(|name| {
            let position = positions.get(&name.to_lowercase()).copied();
            position.ok_or_else(|| no_linkset(name, &point.linksets))
        })?;
        let priority = table.optional("priority", |value| value.integer(0..=u8::MAX))?;
        if !seen.insert((to, via)) {
            return Err(table.error("this route is given twice: keep one"));
        }
        Ok(Route { to, via, priority: priority.unwrap_or(0) })
    };
    let written = table.optional("routes", |list| list.list(|item| item.table(&mut read)))?;
    let mut routes = written.unwrap_or_default();
    let direct = point.linksets.iter().enumerate();
    let direct = direct.map(|(via, linkset)| Route { to: linkset.adjacent, via, priority: 0 });
    routes.extend(direct.filter(|route| !seen.contains(&(route.to, route.via))));
    Ok(routes)
}

fn no_linkset(name: &str, linksets: &[Linkset]) -> String {
    let names: Vec<_> = linksets.iter().map(|linkset| linkset.name.as_str()).collect();
    let names = if names.is_empty() { "none".into() } else { names.join(", ") };
    format!("there is no link set {name:?}: this point has {names}")
}

fn turnaround(table: &mut Table<'_>, format: PointCodeFormat) -> Result<Turnaround, Error> {
    let responses = [("terminate", false), ("continue", true)];
    Ok(Turnaround {
        accept_from: table.required("accept_from", "[1]")?.list(|pc| pc.point_code(format))?,
        continue_on_congestion: table
            .optional("on_congestion", |value| value.choice(&responses))?
            .unwrap_or(false),
    })
}

/// The ranges are those of Q.755.1 6.4.2.
fn mt_timers(table: &mut Table<'_>) -> Result<MtTimers, Error> {
    let mut timer = |key, shortest, longest| {
        let range = Duration::from_secs(shortest)..=Duration::from_secs(longest);
        table.optional(key, |value| value.duration(range))
    };
    let default = MtTimers::default();
    Ok(MtTimers {
        t1: timer("t1", 3, 5)?.unwrap_or(default.t1),
        t3: timer("t3", 5, 10)?.unwrap_or(default.t3),
        t4_margin: timer("t4_margin", 1, 60)?.unwrap_or(default.t4_margin),
    })
}
