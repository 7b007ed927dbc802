//! Group 2. Normal call set-up.

use ss7lab_tup::acm::{CHARGE, COINBOX, NO_CHARGE, PLAIN};

use super::supervision::{blocks, unblocks};
use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("2.1.1", Compatibility, "IAM sent by the controlling SP", on_circuit_controlled_by(A)),
    case!("2.1.2", Compatibility, "IAM sent by the non-controlling SP", on_circuit_controlled_by(B)),
    case!("2.2.1", Compatibility, "En bloc operation",
        "A calls" => address_sent(Ordinary), "B calls" => whole_call(B, Ordinary)),
    case!("2.2.2", Compatibility, "Overlap operation",
        "A calls" => address_sent(Overlap), "B calls" => overlap_received()),
    case!("2.3.1", Validation, "Ordinary call, with each ACM and answer signal",
        "A calls: plain, ANC" => answered(PLAIN, ANC),
        "A calls: charge, ANC" => answered(CHARGE, ANC),
        "A calls: no charge, ANC" => answered(NO_CHARGE, ANC),
        "A calls: coinbox, ANC" => answered(COINBOX, ANC),
        "A calls: plain, ANN" => answered(PLAIN, ANN),
        "A calls: charge, ANN" => answered(CHARGE, ANN),
        "A calls: no charge, ANN" => answered(NO_CHARGE, ANN),
        "A calls: coinbox, ANN" => answered(COINBOX, ANN),
        "B calls: plain, ANC" => answers(PLAIN, Answer, ANC),
        "B calls: charge, ANC" => answers(CHARGE, Answer, ANC),
        "B calls: no charge, ANC" => answers(NO_CHARGE, Answer, ANC),
        "B calls: coinbox, ANC" => answers(COINBOX, Answer, ANC),
        "B calls: plain, ANN" => answers(PLAIN, AnswerNoCharge, ANN),
        "B calls: charge, ANN" => answers(CHARGE, AnswerNoCharge, ANN),
        "B calls: no charge, ANN" => answers(NO_CHARGE, AnswerNoCharge, ANN),
        "B calls: coinbox, ANN" => answers(COINBOX, AnswerNoCharge, ANN)),
    case!("2.3.2", Compatibility, "Call switched via a satellite",
        "A calls" => whole_call(A, Satellite), "B calls" => whole_call(B, Satellite)),
    case!("2.3.3", Compatibility, "Call with echo suppressors",
        "A calls" => echo_suppressed(A), "B calls" => echo_suppressed(B)),
    case!("2.3.4", Compatibility, "Blocking during a call, initiated",
        "A calls and blocks" => blocked_in_call(A, A), "B calls and blocks" => blocked_in_call(B, B)),
    case!("2.3.5", Compatibility, "Blocking during a call, received",
        "A calls, B blocks" => blocked_in_call(A, B), "B calls, A blocks" => blocked_in_call(B, A)),
];

pub(super) async fn whole_call(b: &mut Bench, caller: Side, way: Way) -> Outcome {
    let x = b.circuit();
    b.seize(caller, x, way).await?;
    b.completes(caller, x).await
}

async fn on_circuit_controlled_by(b: &mut Bench, side: Side) -> Outcome {
    let x = b.circuit_controlled_by(side);
    b.sets_up(A, x).await?;
    b.clears(A, x).await
}

async fn address_sent(b: &mut Bench, way: Way) -> Outcome {
    let x = b.circuit();
    let address = b.call(x, way, b.number(Number::B)?).await?;
    let is_en_bloc = address.first.message == address.last.message;
    match way {
        Overlap => b.check(address.first, !is_en_bloc, "digits left for a SAM or SAO")?,
        _ => b.check(address.first, is_en_bloc, "all the digits in the IAM")?,
    }
    b.has_end_of_pulsing(&address, way).await?;
    b.completes(A, x).await
}

async fn overlap_received(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    for message in Message::overlapped(x, b.initial(Overlap, b.number(Number::FREE)?)) {
        b.send_message(message);
    }
    // Without the end of pulsing, A may wait to see whether more digits come.
    b.expect_within(x, &[ACM], *b.range(NextDigit).end()).await?;
    b.hears_ringing(x).await?;
    b.is_answered(B, x).await?;
    b.clears(B, x).await
}

async fn answered(b: &mut Bench, kind: u8, answer: Signal) -> Outcome {
    let x = b.circuit();
    b.seize(A, x, Ordinary).await?;
    b.send_acm(x, kind);
    b.hears_ringing(x).await?;
    b.send(x, answer);
    b.has_speech(x).await?;
    b.clears(A, x).await
}

async fn answers(b: &mut Bench, kind: u8, act: Act, answer: Signal) -> Outcome {
    let x = b.circuit();
    b.dial(x, Ordinary, b.number(Number::BY_TYPE[usize::from(kind)])?);
    b.expect_acm(x, acm::TYPE, kind).await?;
    b.hears_ringing(x).await?;
    b.order(act.on(x)).await?;
    b.expect(x, answer).await?;
    b.has_speech(x).await?;
    b.clears(B, x).await
}

async fn echo_suppressed(b: &mut Bench, caller: Side) -> Outcome {
    let x = b.circuit();
    b.seize(caller, x, Echo).await?;
    match caller {
        A => _ = b.send_acm(x, acm::ECHO_SUPPRESSOR),
        B => b.expect_acm(x, acm::ECHO_SUPPRESSOR, acm::ECHO_SUPPRESSOR).await?,
    }
    b.hears_ringing(x).await?;
    b.is_answered(caller, x).await?;
    b.observes(ObserveEcho, x, &["no"]).await?;
    b.clears(caller, x).await
}

async fn blocked_in_call(b: &mut Bench, caller: Side, blocker: Side) -> Outcome {
    let x = b.circuit();
    b.sets_up(caller, x).await?;
    let is_deferred = match blocker {
        A => defers_blocking(b, x).await?,
        B => blocks(b, B, x).await.map(|()| false)?,
    };
    b.has_speech(x).await?;
    b.releases(caller, x).await?;
    if is_deferred {
        b.reply(x, BLO, BLA).await?;
    }
    b.calls_only_from(&[blocker], x).await?;
    unblocks(b, blocker, x).await?;
    b.calls_only_from(&[A, B], x).await
}

/// The sheet lets A keep its BLO until the call has cleared.
async fn defers_blocking(b: &mut Bench, x: Cic) -> Outcome<bool> {
    b.order(Block.on(x)).await?;
    let next = b.next(x, b.guard()).await?;
    if next.is_some() {
        b.require(next, x, &[BLO], b.guard())?;
        b.send(x, BLA);
    }
    Ok(next.is_none())
}
