//! Group 3: changeover.

use ss7lab_engine::Signal;
use ss7lab_hdlc::Damage;
use ss7lab_mtp2::{Body, Sequence, Status, Unit};

use self::Line::*;
use self::Reason::*;
use super::words::*;

/// Q.706 4.5.4: the failure response time, and the answer time to a changeover order.
const RESPONSE: Duration = ms(500);
const ANSWER: Duration = ms(300);
/// The longest that level 2 takes to find a failure: T6 of Q.703, and a little.
const DETECTION: Duration = ms(7000);

/// Declares a case that has a part for each of the reasons in the note of test 3.19.
macro_rules! for_each_reason {
    ($number:literal, $purpose:ident, $title:literal, $case:ident) => {
        case!($number, $purpose, $title,
            "high error rate" => $case(ErrorRate),
            "T6 of level 2" => $case(Congestion),
            "T7 of level 2" => $case(LateAcknowledgement),
            "equipment failure" => $case(EquipmentFailure),
            "erroneous BSN" => $case(AbnormalBsn),
            "erroneous FIB" => $case(AbnormalFib),
            "SIOS" => $case(OutOfService),
            "SIN" => $case(Received(Status::Sin)),
            "SIE" => $case(Received(Status::Sie)),
            "SIO" => $case(Received(Status::Sio)),
            "SIPO" => $case(ProcessorOutage),
            "management request" => $case(ManagementRequest))
    };
}

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("3.1", Validation, "Changeover initiated at one side (COO, COA)",
        "COO from A" => initiated_by_a(),
        "COO from B" => initiated_by_b()),
    case!("3.2", Validation, "Changeover initiated at both ends (COO, COO)",
        "with B's COA" => exchange(&[FromA(Coo), FromB(Coo), FromA(Coa), FromB(Coa)]),
        "without B's COA" => exchange(&[FromA(Coo), FromB(Coo), FromA(Coa)])),
    case!("3.3", Validation, "Changeover on expiration of T2",
        "COO" => unanswered(Coo),
        "ECO" => unanswered(Eco)),
    case!("3.4", Validation, "Unreasonable FSN in COO or COA",
        "in a COA" => unreasonable_fsn(&[FromA(Coo), Unreasonable(Coa)]),
        "in a COO" => unreasonable_fsn(&[Unreasonable(Coo), FromA(Coa)])),
    case!("3.5", Validation, "Changeover acknowledgement without an order",
        "COA" => unasked_answer(Coa),
        "ECA" => unasked_answer(Eca)),
    case!("3.6", Validation, "Additional changeover order",
        "COO" => additional_order(Coo),
        "ECO" => additional_order(Eco)),
    case!("3.7", Validation, "Emergency changeover at one side (COO, ECA)",
        "COO from A" => exchange(&[FromA(Coo), FromB(Eca)]),
        "COO from B" => exchange(&[FromB(Coo), FromA(Eca)])),
    case!("3.8", Validation, "Emergency changeover at one side (COO, ECO)",
        "COO from A" => exchange(&[FromA(Coo), FromB(Eco), FromA(Coa)]),
        "COO from B" => exchange(&[FromA(Eco), FromB(Coo), FromB(Coa)])),
    case!("3.9", Validation, "Emergency changeover at one side (ECO, COA)",
        "ECO from A" => exchange(&[FromA(Eco), FromB(Coa)]),
        "ECO from B" => exchange(&[FromA(Coo), FromB(Eco), FromA(Coa)])),
    case!("3.10", Validation, "Emergency changeover at one side (ECO, ECA)",
        "ECO from A" => exchange(&[FromA(Eco), FromB(Eca)]),
        "ECO from B" => exchange(&[FromB(Eco), FromA(Eca)])),
    case!("3.11", Validation, "Emergency changeover at one side (ECO, COO)",
        "ECO from A" => exchange(&[FromA(Eco), FromB(Coo), FromA(Eca)]),
        "ECO from B" => exchange(&[FromA(Coo), FromB(Eco), FromB(Eca)])),
    case!("3.12", Validation, "Emergency changeover at both ends (ECO, ECO)",
        "with B's ECA" => exchange(&[FromA(Eco), FromB(Eco), FromA(Eca), FromB(Eca)]),
        "without B's ECA" => exchange(&[FromA(Eco), FromB(Eco), FromA(Eca)])),
    case!("3.13", Validation, "Reactivation of a link during changeover", reactivation()),
    case!("3.14", Validation, "Simultaneous changeover", simultaneous()),
    case!("3.15", Validation, "Changeover to several links of a linkset", to_several_links()),
    case!("3.16", Compatibility, "Changeover to another linkset, adjacent point accessible",
        "COO" => to_another_linkset(Coo),
        "ECO" => to_another_linkset(Eco)),
    case!("3.17", Compatibility, "Changeover to another linkset, adjacent point inaccessible",
        time_controlled()),
    case!("3.18", Validation, "Changeover to two linksets",
        "COO" => to_two_linksets(Coo),
        "ECO" => to_two_linksets(Eco)),
    for_each_reason!("3.19", Validation, "Changeover due to various reasons", caused_by),
    for_each_reason!("3.20", Compatibility, "Changeover as compatibility test", any_changeover),
    case!("3.21", Validation, "Changeover order for an available link",
        "COO" => order_for_available_link(Coo, Coa),
        "ECO" => order_for_available_link(Eco, Eca)),
];

/// A changeover message for link 1-1, on link 1-2.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Line {
    FromA(Kind),
    FromB(Kind),
    /// From B, with an unreasonable FSN.
    Unreasonable(Kind),
}

/// Starts traffic. If A is to send an emergency message, it is told to lose the link's FSN.
async fn prepare(b: &mut Bench, setup: Setup, link: Links, from_a: &[Kind]) -> Outcome {
    let is_emergency = from_a.contains(&Eco) || from_a.contains(&Eca);
    if is_emergency {
        b.needs_to(&[LoseFsn])?;
    }
    b.start(setup).await?;
    b.uses(None, link).await.map_err(NotPassed::in_precondition)?;
    if is_emergency {
        b.may_lose(None);
        b.order_link(LoseFsn, link).await?;
        b.wait(AT_ONCE).await?;
    }
    Ok(())
}

async fn initiated_by_a(b: &mut Bench) -> Outcome {
    prepare(b, in_a(L11 | L12), L11, &[]).await?;
    let failed = b.deactivate(L11).await?;
    let order = b.expect(Coo.of(L11).on(L12)).await?;
    b.check_fsn(L11, &order)?;
    b.judge("failure response time", order.at - failed, AT_ONCE..=RESPONSE)?;
    changed_over(b).await
}

async fn initiated_by_b(b: &mut Bench) -> Outcome {
    prepare(b, in_a(L11 | L12), L11, &[]).await?;
    b.deactivate(L11).await?;
    let ordered = b.now();
    b.send(Coo.of(L11).on(L12))?;
    let answer = b.expect(Coa.of(L11).on(L12)).await?;
    b.check_fsn(L11, &answer)?;
    b.judge("changeover answer time", answer.at - ordered, AT_ONCE..=ANSWER)?;
    changed_over(b).await
}

async fn changed_over(b: &mut Bench) -> Outcome {
    b.traffic_on(L12).await?;
    b.finish().await
}

/// If B speaks first, it does so before A can know of the failure.
async fn exchange(b: &mut Bench, lines: &[Line]) -> Outcome {
    let of_a = |line: &Line| if let FromA(kind) = *line { Some(kind) } else { None };
    prepare(b, in_a(L11 | L12), L11, &lines.iter().filter_map(of_a).collect::<Vec<_>>()).await?;
    b.withhold(Coo);
    b.withhold(Eco);
    if lines.iter().any(|line| matches!(line, FromB(Eco | Eca) | Unreasonable(_))) {
        b.may_lose(None);
    }
    b.deactivate(L11).await?;
    for &line in lines {
        match line {
            FromA(kind) => _ = b.expect(kind.of(L11).on(L12)).await?,
            FromB(kind) => b.send(kind.of(L11).on(L12))?,
            Unreasonable(kind) => b.send(kind.of(L11).on(L12).with(Flaw::Fsn))?,
        }
    }
    // Traffic that moves only when T2 expires shows that B's message was not taken.
    let (spoken, before_t2) = (b.now(), b.shortest(&[T2]) - b.shortest(&[T2]) / 10);
    let first = b.first_move(L11, L12, AT_ONCE).await?;
    b.judge("diversion time", first.after.at - spoken, AT_ONCE..=before_t2)?;
    changed_over(b).await
}

async fn unanswered(b: &mut Bench, kind: Kind) -> Outcome {
    prepare(b, in_a(L11 | L12), L11, &[kind]).await?;
    b.withhold(kind);
    b.may_lose(None);
    b.deactivate(L11).await?;
    let order = b.expect(kind.of(L11).on(L12)).await?;
    let first = b.first_move(L11, L12, AT_ONCE).await?;
    b.measure(&[T2], order.at, first.after.at)?;
    changed_over(b).await
}

async fn unreasonable_fsn(b: &mut Bench, lines: &[Line]) -> Outcome {
    exchange(b, lines).await?;
    b.expect_indication(Indication::UnreasonableFsn).await
}

async fn unasked_answer(b: &mut Bench, kind: Kind) -> Outcome {
    b.start(in_a(L11 | L12)).await?;
    b.ignores(kind.of(L11).on(L12)).await?;
    b.finish().await
}

async fn additional_order(b: &mut Bench, kind: Kind) -> Outcome {
    b.start(in_a(L12).later(L11)).await?;
    b.is_answered_in(T2, kind.of(L11).on(L12), Eca.of(L11).on(L12)).await?;
    b.finish().await?;
    b.expect_indication(Indication::UnexpectedMessage).await
}

async fn reactivation(b: &mut Bench) -> Outcome {
    prepare(b, in_a(L11 | L12), L11, &[]).await?;
    b.deactivate(L11).await?;
    b.activate(L11).await?;
    match b.take(Coo.of(L11)) {
        Some(_) => b.note("A completed the changeover, and then changed back"),
        None => b.may_lose(None),
    }
    b.uses(None, L11 | L12).await?;
    b.finish().await
}

async fn simultaneous(b: &mut Bench) -> Outcome {
    prepare(b, in_a(L11 | L12 | L13), L11 | L12, &[]).await?;
    b.deactivate(L11 | L12).await?;
    b.expect(Coo.of(L11).on(L13)).await?;
    b.expect(Coo.of(L12).on(L13)).await?;
    b.traffic_on(L13).await?;
    b.finish().await
}

async fn to_several_links(b: &mut Bench) -> Outcome {
    let others = L12 | L13 | L14;
    prepare(b, in_a(L11 | others), L11, &[]).await?;
    b.deactivate(L11).await?;
    b.expect(Coo.of(L11).on(others)).await?;
    b.traffic_on(others).await?;
    spread(b, L11, &[L12, L13, L14])?;
    b.finish().await
}

async fn to_another_linkset(b: &mut Bench, kind: Kind) -> Outcome {
    prepare(b, in_b(L21 | L22 | L32), L32, &[kind]).await?;
    b.deactivate(L32).await?;
    b.expect(kind.of(L32).on(L21 | L22)).await?;
    b.traffic_on(L21 | L22).await?;
    spread(b, L32, &[L21, L22])?;
    b.finish().await
}

async fn time_controlled(b: &mut Bench) -> Outcome {
    prepare(b, in_b(L21 | L22 | L31 | L32).without(&[4]).only(E), L22, &[]).await?;
    b.may_lose(None);
    b.deactivate(L21).await?;
    b.traffic_on(L22 | L31 | L32).await?;
    b.forget();
    let failed = b.deactivate(L22).await?;
    let first = b.first_move(L22, L31 | L32, AT_ONCE).await?;
    b.measure(&[T1], failed, first.after.at)?;
    b.traffic_on(L31 | L32).await?;
    spread(b, L22, &[L31, L32])?;
    b.finish().await
}

async fn to_two_linksets(b: &mut Bench, kind: Kind) -> Outcome {
    let others = L21 | L22 | L31 | L32;
    prepare(b, in_b(L12 | others).only(D), L12, &[kind]).await?;
    b.deactivate(L12).await?;
    b.expect(kind.of(L12).on(others)).await?;
    b.traffic_on(others).await?;
    spread(b, L12, &[L21 | L22, L31 | L32])?;
    b.uses(None, others).await?;
    b.finish().await
}

/// Some of a link's traffic has gone to each of the alternatives.
fn spread(b: &Bench, from: Links, alternatives: &[Links]) -> Outcome {
    let taken = b.moved_from(from);
    alternatives.iter().find(|links| !links.meets(taken)).map_or(Ok(()), |links| {
        Err(b.failure(
            format!("a share of the traffic of {from} on {links}"),
            format!("all on {taken}"),
        ))
    })
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Reason {
    ErrorRate,
    Congestion,
    LateAcknowledgement,
    EquipmentFailure,
    AbnormalBsn,
    AbnormalFib,
    OutOfService,
    Received(Status),
    ProcessorOutage,
    ManagementRequest,
}

async fn caused_by(b: &mut Bench, reason: Reason) -> Outcome {
    if let Some(kind) = fail_for(b, reason).await? {
        b.expect_within(DETECTION, kind.of(L11).on(L12)).await?;
    }
    changed_over(b).await
}

/// Any of the sequences of tests 3.1 to 3.12 will do, so an ECO can stand for a COO.
async fn any_changeover(b: &mut Bench, reason: Reason) -> Outcome {
    if fail_for(b, reason).await?.is_some() {
        let [normal, emergency] = [Coo, Eco].map(|kind| kind.of(L11).on(L12));
        if b.expect_either(DETECTION, normal, emergency).await?.message.kind == Some(Eco) {
            b.may_lose(None);
        }
    }
    changed_over(b).await
}

/// Fails link 1-1 under traffic, and gives the order that A should then send, if it must send one.
async fn fail_for(b: &mut Bench, reason: Reason) -> Outcome<Option<Kind>> {
    if reason == ManagementRequest {
        b.needs_to(&[Deactivate, Activate])?;
    }
    let kind = if reason == EquipmentFailure { Eco } else { Coo };
    prepare(b, in_a(L11 | L12), L11, &[kind]).await?;
    b.give_up(L11);
    if !provoke(b, reason).await? {
        return Err(NotPassed::NotApplicable("the bench cannot cause it on this link".into()));
    }
    if reason == ProcessorOutage {
        // This changeover may be time-controlled (Q.704 5.6.2).
        b.may_lose(None);
        return Ok(None);
    }
    Ok(Some(kind))
}

/// False if this kind of link has no such failure.
async fn provoke(b: &mut Bench, reason: Reason) -> Outcome<bool> {
    let [backward, forward] =
        [b.end(L11).accepted, b.end(L11).sent].map(|count| Sequence::INITIAL.plus(count as usize));
    let unit = |backward, forward, body| {
        let mut octets = Vec::new();
        Unit { backward, forward, body }.write(&mut octets);
        octets
    };
    b.step("1-1: provoke the failure".into());
    match reason {
        Congestion => b.hinder(L11, Control::Busy(true)),
        LateAcknowledgement => b.hinder(L11, Control::Delay(ms(3000))),
        ProcessorOutage => b.hinder(L11, Control::Outage(true)),
        OutOfService | EquipmentFailure => _ = b.deactivate(L11).await?,
        ManagementRequest => b.order_link(Deactivate, L11).await?,
        ErrorRate if b.is_bit_stream(L11) => {
            b.seize(L11, Signal::Damaged(unit(backward, forward, Body::Fill), Damage::BadFcs))
        }
        _ if reason == ErrorRate || b.is_m2pa(L11) => return Ok(false),
        AbnormalFib => b.seize(L11, Signal::Unit(unit(backward, forward.inverted(), Body::Fill))),
        Received(it) => b.seize(L11, Signal::Unit(unit(backward, forward, Body::Status(it)))),
        _ => b.seize(L11, Signal::Unit(unit(backward.plus(64), forward, Body::Fill))),
    }
    Ok(true)
}

async fn order_for_available_link(b: &mut Bench, order: Kind, answer: Kind) -> Outcome {
    prepare(b, in_a(L11 | L12), L11, &[]).await?;
    if b.is_m2pa(L11) {
        learn_fsn(b).await.map_err(NotPassed::in_precondition)?;
    }
    if order == Eco {
        b.may_lose(None);
    }
    let fsn = b.abandon(L11).await?;
    b.send(order.of(L11).on(L12).numbered(fsn))?;
    b.expect(answer.of(L11).on(L12)).await?;
    changed_over(b).await
}

async fn learn_fsn(b: &mut Bench) -> Outcome {
    b.deactivate(L11).await?;
    b.activate(L11).await?;
    b.uses(None, L11).await?;
    b.change_back(L11).await?;
    b.calm().await?;
    b.forget();
    Ok(())
}
