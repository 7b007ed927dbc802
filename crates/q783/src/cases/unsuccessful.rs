//! Group 4. Unsuccessful set-up.

use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("4.1.1", Validation, "SEC received", received(SEC)),
    case!("4.1.2", Validation, "SEC sent", sent(SEC)),
    case!("4.2.1", Validation, "CGC received", "at once" => received(CGC), "after an ACM" => received_after_acm(CGC)),
    case!("4.2.2", Validation, "CGC sent", sent(CGC)),
    case!("4.3.1", Validation, "NNC received", "at once" => received(NNC), "after an ACM" => received_after_acm(NNC)),
    case!("4.3.2", Validation, "NNC sent", sent(NNC)),
    case!("4.4.1", Compatibility, "ADI received", received(ADI)),
    case!("4.4.2", Compatibility, "ADI sent", sent(ADI)),
    case!("4.5.1", Validation, "CFL received", "at once" => received(CFL), "after an ACM" => received_after_acm(CFL)),
    case!("4.5.2", Validation, "CFL sent", sent(CFL)),
    case!("4.6.1", Compatibility, "SSB received", received(SSB)),
    case!("4.6.2", Compatibility, "SSB sent", sent(SSB)),
    case!("4.7.1", Compatibility, "UNN received", received(UNN)),
    case!("4.7.2", Compatibility, "UNN sent", sent(UNN)),
    case!("4.8.1", Validation, "LOS received", received(LOS)),
    case!("4.8.2", Validation, "LOS sent", sent(LOS)),
    case!("4.9.1", Validation, "SST received", received(SST)),
    case!("4.9.2", Validation, "SST sent", sent(SST)),
    case!("4.10.1", Validation, "ACB received", received(ACB)),
    case!("4.10.2", Validation, "ACB sent", sent(ACB)),
    case!("4.11.1", Validation, "DPN received", received(DPN)),
    case!("4.11.2", Validation, "DPN sent", sent(DPN)),
];

async fn received(b: &mut Bench, refusal: Signal) -> Outcome {
    let (x, number) = (b.circuit(), b.number(Number::B)?);
    b.call(x, way(refusal), if refusal == ADI { number.without_last() } else { number }).await?;
    a_gives_up(b, x, refusal).await
}

async fn received_after_acm(b: &mut Bench, refusal: Signal) -> Outcome {
    let x = b.circuit();
    b.seize(A, x, Ordinary).await?;
    b.send_acm(x, acm::PLAIN);
    a_gives_up(b, x, refusal).await
}

async fn a_gives_up(b: &mut Bench, x: Cic, refusal: Signal) -> Outcome {
    b.send(x, refusal);
    b.reply(x, CLF, RLG).await?;
    // Sheet 4.11.1 has no check of the tone.
    if refusal != DPN {
        b.observes(ObserveTone, x, tones(refusal)).await?;
    }
    b.ends_idle(x).await
}

async fn sent(b: &mut Bench, refusal: Signal) -> Outcome {
    let x = b.circuit();
    match Number::refused_with(refusal) {
        Some(number) => {
            b.dial(x, way(refusal), b.number(number)?);
            expect_refusal(b, x, refusal).await?;
        }
        None => _ = calls_without_last_digit(b, x).await?,
    }
    b.note("the calling party is at the bench, so the signal stands for its tone");
    b.clears(B, x).await
}

/// The sheets let an ACM come before three of the signals.
async fn expect_refusal(b: &mut Bench, x: Cic, refusal: Signal) -> Outcome {
    let mut next = b.next(x, b.guard()).await?;
    let may_precede = |message: Message| match (message.signal, message.body, refusal) {
        (ACM, Body::Indicators(indicators), CGC | NNC) => indicators & acm::SUBSCRIBER_FREE == 0,
        (signal, ..) => (signal, refusal) == (ACM, CFL),
    };
    if next.is_some_and(|arrival| may_precede(arrival.message)) {
        next = b.next(x, b.guard()).await?;
    }
    b.require(next, x, &[refusal], b.guard()).map(drop)
}

/// Gives the time of the ADI, for which A may wait until no more digits can come.
pub(super) async fn calls_without_last_digit(b: &mut Bench, x: Cic) -> Outcome<Time> {
    b.send_message(Message::initial(
        x,
        b.initial(Ordinary, b.number(Number::FREE)?.without_last()),
    ));
    Ok(b.expect_within(x, &[ADI], *b.range(NextDigit).end()).await?.at)
}

fn way(refusal: Signal) -> Way {
    match refusal {
        ACB => UserGroup,
        DPN => Digital,
        _ => Ordinary,
    }
}

/// "The appropriate tone" differs between networks. A transit exchange passes the signal on instead.
fn tones(refusal: Signal) -> &'static [&'static str] {
    match refusal {
        SSB => &["busy", "announcement", "retransmitted"],
        SST => &["special_information", "retransmitted"],
        UNN | LOS => &["unobtainable", "special_information", "announcement", "retransmitted"],
        ADI | ACB => {
            &["unobtainable", "special_information", "congestion", "announcement", "retransmitted"]
        }
        _ => &["congestion", "busy", "announcement", "retransmitted"],
    }
}
