//! Group 3. Normal call release.

use super::set_up::whole_call;
use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("3.1", Compatibility, "Calling party clears before address complete",
        "A calls" => before_acm_is_received(), "B calls" => before_acm_is_sent()),
    case!("3.2", Compatibility, "Calling party clears before answer",
        "A calls" => before_answer(A), "B calls" => before_answer(B)),
    case!("3.3", Compatibility, "Calling party clears after answer",
        "A calls" => whole_call(A, Ordinary), "B calls" => whole_call(B, Ordinary)),
    case!("3.4", Compatibility, "Called party clears",
        "A calls" => after_clear_back(A), "B calls" => after_clear_back(B)),
    case!("3.5", Compatibility, "Called party clears and answers again",
        "A calls" => reanswer(A), "B calls" => reanswer(B)),
];

async fn before_acm_is_received(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    let sent = b.call(x, Ordinary, b.number(Number::B)?).await?.last.at;
    b.order(Clear.on(x)).await?;
    let cleared = b.expect(x, CLF).await?.at;
    b.send(x, RLG);
    if cleared - sent >= *b.range(T2).start() {
        return Err(NotPassed::Inconclusive(
            "the CLF came so late that T2 may have caused it".into(),
        ));
    }
    b.ends_idle(x).await
}

/// The last digit is kept back, so that no ACM crosses the CLF.
async fn before_acm_is_sent(b: &mut Bench) -> Outcome {
    let x = b.circuit();
    b.send_message(Message::initial(
        x,
        b.initial(Ordinary, b.number(Number::FREE)?.without_last()),
    ));
    b.clears(B, x).await
}

async fn before_answer(b: &mut Bench, caller: Side) -> Outcome {
    let x = b.circuit();
    b.seize(caller, x, Ordinary).await?;
    b.rings(caller, x).await?;
    b.clears(caller, x).await
}

async fn after_clear_back(b: &mut Bench, caller: Side) -> Outcome {
    let x = b.circuit();
    b.sets_up(caller, x).await?;
    b.clears_back(caller, x).await?;
    b.expect_nothing(x, b.guard()).await?;
    b.clears(caller, x).await
}

async fn reanswer(b: &mut Bench, caller: Side) -> Outcome {
    let x = b.circuit();
    b.sets_up(caller, x).await?;
    b.clears_back(caller, x).await?;
    if caller == A {
        b.send(x, RAN);
    } else {
        b.order(Answer.on(x)).await?;
        b.expect(x, RAN).await?;
    }
    b.has_speech(x).await?;
    b.clears(caller, x).await
}
