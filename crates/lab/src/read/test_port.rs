use ss7lab_types::ServiceIndicator;

use super::point::remote_pc;
use super::{endpoint, named};
use crate::document::{Error, Table};
use crate::{Point, StcDestination, TestPort};

/// The usual user of a signalling transport converter.
const BICC: u8 = 13;

pub(super) fn read(table: &mut Table<'_>, point: &Point) -> Result<TestPort, Error> {
    let listen = endpoint::address(&table.required("listen", "\"127.0.0.1:5000\"")?)?;
    let stc = table.optional("stc", |all| named(all, |name, it| destination(name, it, point)))?;
    Ok(TestPort { listen, stc: stc.unwrap_or_default() })
}

fn destination(name: &str, table: &mut Table<'_>, point: &Point) -> Result<StcDestination, Error> {
    let to = remote_pc(&table.required("to", "2")?, point)?;
    let si = table.optional("si", |value| value.integer(3..=15))?.unwrap_or(BICC);
    Ok(StcDestination { name: name.into(), to, si: ServiceIndicator(si) })
}

#[cfg(test)]
mod tests {
    use crate::{Lab, Point};

    fn point(keys: &str) -> Result<Point, String> {
        let lab = Lab::parse(&format!("[points.a]\npc = 1\n{keys}"), "lab.toml");
        lab.map(|mut lab| lab.points.remove(0)).map_err(|error| error.to_string())
    }

    fn stc(destinations: &str) -> String {
        format!("test_port = {{ listen = '127.0.0.1:5000', stc = {{ {destinations} }} }}")
    }

    #[test]
    fn stc_destinations_have_a_name_a_point_and_a_service_indicator() {
        let port = point(&stc("MGW.to = 2, other = { to = 3, si = 14 }")).unwrap().test_port;
        let read = port.unwrap().stc.into_iter().map(|it| (it.name, it.to.value(), it.si.0));
        assert_eq!(read.collect::<Vec<_>>(), [("MGW".into(), 2, 13), ("other".into(), 3, 14)]);
    }

    #[test]
    fn what_cannot_work_is_refused() {
        for (keys, expected) in [
            (stc("x.to = 1"), "stc.x.to: this is the point's own code"),
            (stc("x = { to = 2, si = 0 }"), "stc.x.si: "),
            ("stp = true\nmtp3.management = 'answers'".into(), "a point that is not an STP"),
        ] {
            let error = point(&keys).unwrap_err();
            assert!(error.contains(expected), "{error}");
        }
    }
}
