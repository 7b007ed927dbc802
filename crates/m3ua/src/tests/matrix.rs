//! Every message, in every ASP state of every role.

use super::*;
use crate::Kind::*;

pub(super) const MESSAGES: [&str; 23] = [
    "0000 000c 0008 00000007",
    "0001 000d 0008 00010003",
    "0101 0210 0010 00000001 00000002 08020005",
    "0201 0012 0008 00000002",
    "0202 0012 0008 00000002",
    "0203 0012 0008 00000002",
    "0204 0012 0008 00000002",
    "0205 0012 0008 00000002 0204 0008 00000005",
    "0206 0012 0008 00000002",
    "0301",
    "0302",
    "0303",
    "0304",
    "0305",
    "0306",
    "0401",
    "0402",
    "0403",
    "0404",
    "0901 0207 0014 020a 0008 00000001 020b 0008 00000001",
    "0902 0208 001c 020a 0008 00000001 0212 0008 00000000 0006 0008 0000000a",
    "0903 0006 0008 0000000a",
    "0904 0209 0014 0006 0008 0000000a 0213 0008 00000000",
];

/// Messages, what each is answered with, and what else follows: a delivery or a new status.
type Row = (&'static [Kind], &'static str, &'static str);

const TRAFFIC: &[Kind] = &[Data, Duna, Dava, Daud, Scon, Dupu, Drst];
const IN_EVERY_STATE: [Row; 2] = [(&[Beat], "BEAT Ack", ""), (&[BeatAck, Error], "", "")];

/// A message that no row names gets ERR (unexpected message) and changes nothing.
#[track_caller]
fn check(role: Role, opening: &[&str], rows: &[Row]) {
    for text in MESSAGES {
        let mut bench = Bench::connected(role, None, &[link_config()]);
        opening.iter().for_each(|text| bench.hear(0, text));
        let before = state(&bench);
        drop((bench.sent(0), bench.events()));

        let answer = bench.ask(0, text);
        let is_delivery = |event: &Event| matches!(event, Event::Received(_) | Event::Notice(_));
        let effect = match bench.events().iter().any(|(_, event)| is_delivery(event)) {
            true => "delivered".into(),
            false => Some(state(&bench)).filter(|after| *after != before).unwrap_or_default(),
        };
        let kind = Kind::of(&message(text)).unwrap();
        let row = rows.iter().chain(&IN_EVERY_STATE).find(|(kinds, ..)| kinds.contains(&kind));
        let expected = row.map_or(("ERR 06", ""), |&(_, answer, effect)| (answer, effect));
        assert_eq!((answer.as_str(), effect.as_str()), expected, "{kind}");
    }
}

fn state(bench: &Bench) -> String {
    match bench.set.status(0) {
        Status::Up => "up".into(),
        Status::Recovering(Reason { stage, .. }) => format!("pending, {stage:?}"),
        Status::Down(Reason { stage, .. }) => format!("{stage:?}"),
    }
}

#[test]
fn sg_with_its_asp_down() {
    let rows: &[Row] =
        &[(&[Up], "ASP Up Ack, NTFY 1.2", "Awaited(Active)"), (&[Down], "ASP Down Ack", "")];
    check(Role::Sg, &[], rows);
}

#[test]
fn sg_with_its_asp_inactive() {
    let rows: &[Row] = &[
        (&[Up], "ASP Up Ack", ""),
        (&[Down], "ASP Down Ack", "Awaited(Up)"),
        (&[Active], "ASP Active Ack, NTFY 1.3", "up"),
        (&[Inactive], "ASP Inactive Ack", ""),
        (&[RegReq], "REG RSP", ""),
        (&[DeregReq], "DEREG RSP", ""),
    ];
    check(Role::Sg, &["0301"], rows);
}

#[test]
fn sg_with_its_asp_active() {
    let rows: &[Row] = &[
        (&[Data, Daud, Scon, Dupu], "", "delivered"),
        (&[Up], "ASP Up Ack, ERR 06, NTFY 1.4", "pending, Awaited(Active)"),
        (&[Down], "ASP Down Ack", "pending, Awaited(Up)"),
        (&[Active], "ASP Active Ack", ""),
        (&[Inactive], "ASP Inactive Ack, NTFY 1.4", "pending, Awaited(Active)"),
        (&[RegReq], "REG RSP", ""),
        (&[DeregReq], "DEREG RSP", ""),
    ];
    check(Role::Sg, &["0301", "0401"], rows);
}

#[test]
fn asp_down() {
    let rows: &[Row] = &[
        (&[Data, Duna, Dava, Scon, Dupu, Drst, Notify, DownAck], "", ""),
        (&[UpAck], "ASP Active", "Unanswered(Active)"),
    ];
    check(Role::Asp, &[], rows);
}

#[test]
fn asp_inactive_and_asking_to_be_active() {
    let rows: &[Row] = &[
        (&[Data, Duna, Dava, Scon, Dupu, Drst], "", "delivered"),
        (&[Notify, UpAck, InactiveAck], "", ""),
        (&[DownAck], "ASP Up", "Unanswered(Up)"),
        (&[ActiveAck], "", "up"),
    ];
    check(Role::Asp, &["0304"], rows);
}

#[test]
fn asp_inactive_and_standing_by() {
    let rows: &[Row] = &[
        (&[Data, Duna, Dava, Scon, Dupu, Drst, Notify, UpAck, InactiveAck], "", ""),
        (&[DownAck], "ASP Up", "pending, Unanswered(Up)"),
    ];
    check(Role::Asp, &["0304", "0403", "0001 000d 0008 00020002"], rows);
}

#[test]
fn asp_active() {
    let rows: &[Row] = &[
        (&[Data, Duna, Dava, Scon, Dupu, Drst], "", "delivered"),
        (&[Notify, ActiveAck], "", ""),
        (&[UpAck], "ERR 06, ASP Active", "Unanswered(Active)"),
        (&[DownAck], "ASP Up", "Unanswered(Up)"),
        (&[InactiveAck], "ASP Active", "Unanswered(Active)"),
    ];
    check(Role::Asp, &["0304", "0403"], rows);
}

#[test]
fn single_exchange_down() {
    let rows: &[Row] = &[
        (&[Notify, DownAck], "", ""),
        (&[Up], "ASP Up Ack, NTFY 1.2, ASP Active", "Unanswered(Active)"),
        (&[Down], "ASP Down Ack", "Awaited(Up)"),
        (&[UpAck], "ASP Active", "Unanswered(Active)"),
    ];
    check(Role::IpspSingle, &[], rows);
}

#[test]
fn single_exchange_inactive() {
    let rows: &[Row] = &[
        (TRAFFIC, "", "delivered"),
        (&[Notify, UpAck, InactiveAck], "", ""),
        (&[Up], "ASP Up Ack, NTFY 1.2", ""),
        (&[Down], "ASP Down Ack", "Awaited(Up)"),
        (&[DownAck], "ASP Up", "Unanswered(Up)"),
        (&[Active], "ASP Active Ack, NTFY 1.3", "up"),
        (&[Inactive], "ASP Inactive Ack, NTFY 1.2", "Awaited(Active)"),
        (&[ActiveAck], "", "up"),
        (&[RegReq], "REG RSP, NTFY 1.2", ""),
        (&[DeregReq], "DEREG RSP, NTFY 1.2", ""),
    ];
    check(Role::IpspSingle, &["0304"], rows);
}

#[test]
fn single_exchange_active() {
    let rows: &[Row] = &[
        (TRAFFIC, "", "delivered"),
        (&[Notify, ActiveAck], "", ""),
        (&[Up], "ASP Up Ack, ERR 06, NTFY 1.4, ASP Active", "pending, Unanswered(Active)"),
        (&[Down], "ASP Down Ack", "pending, Awaited(Up)"),
        (&[UpAck], "ERR 06, NTFY 1.4, ASP Active", "pending, Unanswered(Active)"),
        (&[DownAck], "ASP Up", "pending, Unanswered(Up)"),
        (&[Active], "ASP Active Ack", ""),
        (&[Inactive], "ASP Inactive Ack, NTFY 1.4", "pending, Awaited(Active)"),
        (&[InactiveAck], "NTFY 1.4, ASP Active", "pending, Unanswered(Active)"),
        (&[RegReq], "REG RSP", ""),
        (&[DeregReq], "DEREG RSP", ""),
    ];
    check(Role::IpspSingle, &["0301", "0401"], rows);
}

#[test]
fn double_exchange_down() {
    let rows: &[Row] = &[
        (&[Notify, DownAck], "", ""),
        (&[Up], "ASP Up Ack, NTFY 1.2", ""),
        (&[Down], "ASP Down Ack", ""),
        (&[UpAck], "ASP Active", "Unanswered(Active)"),
    ];
    check(Role::IpspDouble, &[], rows);
}

#[test]
fn double_exchange_inactive() {
    let rows: &[Row] = &[
        (TRAFFIC, "", "delivered"),
        (&[Notify, UpAck, InactiveAck], "", ""),
        (&[Up], "ASP Up Ack", ""),
        (&[Down], "ASP Down Ack", ""),
        (&[DownAck], "ASP Up", "Unanswered(Up)"),
        (&[Active], "ASP Active Ack", ""),
        (&[Inactive], "ASP Inactive Ack", ""),
        (&[ActiveAck], "", "Awaited(Active)"),
        (&[RegReq], "REG RSP", ""),
        (&[DeregReq], "DEREG RSP", ""),
    ];
    check(Role::IpspDouble, &["0301", "0304"], rows);
}

#[test]
fn double_exchange_active() {
    let rows: &[Row] = &[
        (TRAFFIC, "", "delivered"),
        (&[Notify, ActiveAck], "", ""),
        (&[Up], "ASP Up Ack, ERR 06, NTFY 1.4", "pending, Awaited(Active)"),
        (&[Down], "ASP Down Ack", "pending, Awaited(Up)"),
        (&[UpAck], "ERR 06, NTFY 1.4, ASP Active", "pending, Unanswered(Active)"),
        (&[DownAck], "NTFY 1.4, ASP Up", "pending, Unanswered(Up)"),
        (&[Active], "ASP Active Ack", ""),
        (&[Inactive], "ASP Inactive Ack, NTFY 1.4", "pending, Awaited(Active)"),
        (&[InactiveAck], "NTFY 1.4, ASP Active", "pending, Unanswered(Active)"),
        (&[RegReq], "REG RSP", ""),
        (&[DeregReq], "DEREG RSP", ""),
    ];
    check(Role::IpspDouble, &["0301", "0304", "0401", "0403"], rows);
}
