//! The file of `routes apply`.

use ss7lab_lab::document::{Document, Error, Table, Value};
use ss7lab_proto::network::v1::Via;
use ss7lab_proto::results::v1::routing_entry::Action;
use ss7lab_proto::results::v1::{RoutingEntry, RoutingStep};

pub fn read(document: &Document) -> Result<Vec<RoutingStep>, Error> {
    let example = "[{ point = \"a\", delete = [2] }]";
    document.read(|top| top.required("steps", example)?.list(|it| it.table(step)))
}

pub fn via(text: &str) -> Result<Via, &'static str> {
    let (linkset, priority) = text.split_once(':').unwrap_or((text, "0"));
    let priority = priority.trim().parse::<u8>().map_err(|_| "a priority is from 0 to 255")?;
    Ok(Via { linkset: linkset.trim().into(), priority: priority.into() })
}

fn step(table: &mut Table<'_>) -> Result<RoutingStep, Error> {
    let point = table.required("point", "\"a\"")?.text()?.into();
    let if_version = table.optional("if_version", |value| value.integer(0..=u32::MAX))?;
    let mut entries = Vec::new();
    for (key, action) in
        [("add", Action::Add), ("modify", Action::Modify), ("delete", Action::Delete)]
    {
        let listed = table.optional(key, |list| list.list(|item| entry(item, action)))?;
        entries.extend(listed.unwrap_or_default());
    }
    Ok(RoutingStep { point, entries, if_version })
}

fn entry(item: &Value<'_>, action: Action) -> Result<RoutingEntry, Error> {
    let (destination, routes) = match action {
        Action::Delete => (item.text()?, Vec::new()),
        _ => item.table(|table| {
            let to = table.required("to", "2")?.text()?;
            Ok((to, table.required("via", "\"stp\"")?.list(|route| route.parsed(via))?))
        })?,
    };
    Ok(RoutingEntry { action: action.into(), destination: destination.into(), routes })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use ss7lab_seeded::{mutations, seeded};

    use super::*;

    const PLAN: &str = r#"[[steps]]
        point = "west"
        if_version = 3
        add = [{ to = "2-100-7", via = "west" }]
        modify = [{ to = 2, via = ["north", "east:1"] }]
        delete = [8]"#;

    fn in_utf8_and_utf16() -> Vec<Vec<u8>> {
        vec![PLAN.into(), PLAN.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn a_damaged_plan_is_read_or_refused_with_a_line(octets in mutations(in_utf8_and_utf16())) {
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, &octets).unwrap();
            if let Err(error) = Document::open(file.path()).and_then(|it| read(&it)) {
                prop_assert!(error.line.is_some() && !in_utf8_and_utf16().contains(&octets), "{}", error);
            }
        }
    }
}
