//! Group 13: invalid messages.

use super::changeback::first_unanswered;
use super::words::*;

#[rustfmt::skip]
pub(super) const CASES: Cases = &[
    case!("13.1", Validation, "Invalid H0 and H1 in a management message",
        discarded(in_a(ALL), vec![Spec::from(Tra).with(Flaw::Heading)])),
    case!("13.2", Validation, "Invalid changeover messages", about_unknown_links(&[Coo, Eco, Coa, Eca])),
    case!("13.3", Validation, "Invalid changeback messages", about_unknown_links(&[Cbd, Cba])),
    case!("13.4", Validation, "Invalid changeback code", first_unanswered(Some(Flaw::Code))),
    case!("13.5", Validation, "Invalid inhibition messages",
        "inhibition" => about_unknown_links(&[Lin, Lia, Lid]),
        "uninhibition" => about_unknown_links(&[Lun, Lua, Lfu]),
        "inhibit tests" => about_unknown_links(&[Llt, Lrt])),
    case!("13.6", Validation, "Invalid transfer controlled messages",
        discarded(in_a(L11), flawed(Tfc, &[Flaw::SpareBits, Flaw::Slc, Flaw::Pc]))),
    case!("13.7", Validation, "Invalid route management messages", route_management()),
    case!("13.8", Validation, "Invalid route set test messages",
        discarded(in_a(L11).function(Stp), flawed(Rst, &[Flaw::Pc, Flaw::Opc, Flaw::SpareBits, Flaw::Slc]))),
    case!("13.9", Validation, "Invalid traffic restart allowed message",
        discarded(in_a(L11 | L12), vec![Spec::from(Tra).with(Flaw::Opc)])),
    case!("13.10", Validation, "Invalid H0 and H1 in a test message",
        discarded(in_a(L11), vec![Sltm.of(L11).with(Flaw::Heading)])),
    case!("13.11", Validation, "Invalid link test messages",
        discarded(in_a(L11), vec![Sltm.of(L11).with(Flaw::Slc), Slta.of(L11).with(Flaw::Slc)])),
    case!("13.12", Validation, "Invalid user part unavailable messages",
        discarded(in_a(L11), vec![Upu.about(B).with(Flaw::Opc), Upu.about(B).with(Flaw::UserPart)])),
];

/// A message about C, with each of the flaws in turn.
fn flawed(kind: Kind, flaws: &[Flaw]) -> Vec<Spec> {
    flaws.iter().map(|&flaw| kind.about(C).with(flaw)).collect()
}

async fn ignores_all(b: &mut Bench, messages: &[Spec]) -> Outcome {
    for &message in messages {
        b.ignores(message).await?;
    }
    Ok(())
}

async fn discarded(b: &mut Bench, setup: Setup, messages: Vec<Spec>) -> Outcome {
    b.start(setup).await?;
    ignores_all(b, &messages).await?;
    b.finish().await
}

async fn about_unknown_links(b: &mut Bench, kinds: &[Kind]) -> Outcome {
    let both = |kind: &Kind| [Flaw::Slc, Flaw::Opc].map(|flaw| kind.of(L11).on(L12).with(flaw));
    discarded(b, in_a(L11 | L12), kinds.iter().flat_map(both).collect()).await
}

async fn route_management(b: &mut Bench) -> Outcome {
    b.start(in_a(L11)).await?;
    b.ignores(Tfa.about(C).with(Flaw::Pc)).await?;
    ignores_all(b, &flawed(Tfp, &[Flaw::Pc, Flaw::Opc, Flaw::SpareBits, Flaw::Slc])).await?;
    b.expect_indication(Indication::UnexpectedMessage).await?;
    b.no_loss()?;
    b.may_lose(Some(C));
    b.set_linkset(2, false)?;
    b.no_traffic(Some(C), ALL).await?;
    for message in flawed(Tfa, &[Flaw::Opc, Flaw::SpareBits, Flaw::Slc]) {
        b.send(message)?;
        b.no_traffic(Some(C), ALL).await?;
    }
    b.finish().await
}
