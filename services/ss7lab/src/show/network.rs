//! Level 3's orders, events and routes.

use serde_json::{Value, json};
use ss7lab_proto::network::v1::explain_route_response::Outcome;
use ss7lab_proto::network::v1::manage_link_request::Order;
use ss7lab_proto::network::v1::{
    Event, ExplainRouteResponse, ManageLinkRequest, ManageLinkResponse, Route,
};
use ss7lab_runtime::printable;

use super::{enum_name, table, time};

pub(crate) fn order_json(request: &ManageLinkRequest, response: &ManageLinkResponse) -> Value {
    json!({
        "point": request.point,
        "link": request.link,
        "order": enum_name(request.order().as_str_name(), "ORDER_"),
        "done": response.done,
        "reason": response.reason,
    })
}

pub(crate) fn order_text(request: &ManageLinkRequest, response: &ManageLinkResponse) -> String {
    let (done, failed) = match request.order() {
        Order::Activate => ("is activated", "is not activated"),
        Order::Deactivate => ("is deactivated", "is not deactivated"),
        Order::Inhibit => ("is inhibited", "is not inhibited"),
        Order::Uninhibit => ("is uninhibited", "is still inhibited"),
        Order::Test | Order::Unspecified => ("passed the test", "did not pass the test"),
    };
    let is_held_remotely = request.order() == Order::Uninhibit
        && response.link.as_ref().is_some_and(|link| link.remotely_inhibited);
    let outcome = match response.done {
        true if is_held_remotely => format!("{done} here, and still inhibited by the far end"),
        true => done.into(),
        false => format!("{failed}: {}", response.reason),
    };
    printable(&format!("link {} of point {} {outcome}", request.link, request.point))
}

pub(crate) fn event_json(event: &Event) -> Value {
    let Event { point, kind, link, pc, alarm, detail, .. } = event;
    json!({
        "time": time(event.time, 3),
        "point": point,
        "kind": kind,
        "link": (!link.is_empty()).then_some(link),
        "pc": pc,
        "alarm": alarm,
        "detail": detail,
    })
}

pub(crate) fn event_text(event: &Event) -> String {
    let Event { point, kind, link, pc, alarm, detail, .. } = event;
    let (time, alarm) =
        (time(event.time, 3).unwrap_or_default(), if *alarm { "ALARM" } else { "" });
    let subject = if link.is_empty() { pc.to_string() } else { link.clone() };
    printable(format!("{time}  {alarm:5}  {point}  {subject:8}  {kind:23}  {detail}").trim_end())
}

pub(crate) fn route_json(explained: &ExplainRouteResponse) -> Value {
    let route = |Route { linkset, adjacent_pc, priority, usable, in_use, reason }: &Route| {
        json!({
            "linkset": linkset,
            "adjacent_pc": adjacent_pc,
            "priority": priority,
            "usable": usable,
            "in_use": in_use,
            "reason": reason,
        })
    };
    json!({
        "outcome": enum_name(explained.outcome().as_str_name(), "OUTCOME_"),
        "link": (!explained.link.is_empty()).then_some(&explained.link),
        "reason": explained.reason,
        "routes": explained.routes.iter().map(route).collect::<Value>(),
    })
}

pub(crate) fn route_text(explained: &ExplainRouteResponse) -> String {
    let ExplainRouteResponse { link, reason, routes, .. } = explained;
    let outcome = printable(&match explained.outcome() {
        Outcome::Local => format!("delivered here: {reason}"),
        Outcome::Sent => format!("sent on {link}: {reason}"),
        Outcome::Held => format!("held, then sent on {link}: {reason}"),
        Outcome::Discarded | Outcome::Unspecified => format!("discarded: {reason}"),
    });
    if routes.is_empty() {
        return outcome;
    }
    let rows = routes.iter().map(|route| {
        let state = if route.in_use { "in use".into() } else { route.reason.clone() };
        vec![
            route.linkset.clone(),
            route.adjacent_pc.to_string(),
            route.priority.to_string(),
            state,
        ]
    });
    format!("{outcome}\n\n{}", table(&["LINK SET", ">ADJACENT", ">PRIORITY", "STATE"], rows))
}
