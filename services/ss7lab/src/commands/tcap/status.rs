use serde_json::{Map, Value, json};
use ss7lab_lab::Service;
use ss7lab_proto::results::v1::Verdict;
use ss7lab_proto::tcap::v1::tcap_service_client::TcapServiceClient;
use ss7lab_proto::tcap::v1::{Count, GetStatusRequest, Point};
use ss7lab_runtime::{MAX_ANSWER, counted, printable};

use crate::exit::Outcome;
use crate::options::{Options, answer};
use crate::show;

pub(super) async fn run(options: &Options) -> Outcome {
    let mut client = TcapServiceClient::new(options.channel(Service::Tcap))
        .max_decoding_message_size(MAX_ANSWER);
    let points = answer(client.get_status(GetStatusRequest {})).await?.points;
    show::report(
        options,
        || json!({ "points": points.iter().map(json).collect::<Value>() }),
        || points.iter().map(text).collect::<Vec<_>>().join("\n\n"),
    )?;
    Ok(Verdict::Pass)
}

fn json(point: &Point) -> Value {
    let counts = point.counts.iter().map(|count| (count.name.clone(), count.value.into()));
    json!({
        "name": point.name,
        "pc": point.pc,
        "available": point.unavailable_reason.is_empty(),
        "subsystems": point.bound_ssns,
        "open_dialogues": point.open_dialogues,
        "counts": counts.collect::<Map<_, _>>(),
    })
}

fn text(point: &Point) -> String {
    let subsystems: Vec<_> = point.bound_ssns.iter().map(u32::to_string).collect();
    let subsystems = if subsystems.is_empty() { "none".into() } else { subsystems.join(", ") };
    let open = counted(point.open_dialogues, "open dialogue");
    let mut lines = vec![printable(&format!(
        "{} ({}): {open}; bound subsystems: {subsystems}",
        point.name, point.pc
    ))];
    if !point.unavailable_reason.is_empty() {
        lines.push(printable(&format!("no network service: {}", point.unavailable_reason)));
    }
    let counts = point.counts.iter().filter(|count| count.value > 0).cloned();
    let row =
        |Count { name, value, q791_row, latest }| vec![name, q791_row, value.to_string(), latest];
    let rows: Vec<_> = counts.map(row).collect();
    lines.extend(
        (!rows.is_empty()).then(|| show::table(&["Count", "Q.791", ">Value", "Latest"], rows)),
    );
    lines.join("\n")
}
