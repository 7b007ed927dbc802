//! Each sheet's own fault, and the step at which its case must find it.

use ss7lab_engine::Equipment;
use ss7lab_tup::Signal::*;
use ss7lab_tup::{Body, Digits, Group, Message, iam};
use ss7lab_types::Time;

use super::faults::*;
use super::{mutant, run_cases};
use crate::SUITE;
use crate::order::Act::*;
use crate::order::Way::*;
use crate::stack::Stack;

/// The case, the fault, and how the failure's step and expectation begin.
#[rustfmt::skip]
fn mutations() -> Vec<(&'static str, Fault, &'static str, &'static str)> {
    let state = "A: what is the state";
    let tone = "A: what does the calling party";
    let speech = "A: is speech possible";
    let alert = "A: were the staff alerted";
    let loop_ = "A: does a check tone";
    vec![
        ("1.1", shows(ObserveAlert, "no"), alert, "yes"),
        ("1.1", on(IAM, |a, now, iam| deliver(a, now, Message { cic: 1, ..iam })), alert, "yes"),
        ("1.2.1", ignores(RSC), "B: RSC", "RLG"),
        ("1.2.2", sends_for(RSC, CLF), "A: reset circuit", "RSC"),
        ("1.2.3", rewrites(GRA, |_| Body::Group(Group::new(2, |_| false))), "B: GRS", "GRA on circuit 1 (range 3"),
        ("1.2.3", on(GRS, |a, now, grs| (0..2).for_each(|_| deliver(a, now, grs))), "B: GRS", "no message"),
        ("1.2.4", omits_nth(GRS, 2), "A: reset circuits", "GRS"),
        ("1.2.4", ignores(GRA), state, "idle"),
        ("1.3.1.1", forgets(HGB), "A: call", "no message"),
        ("1.3.1.2", sends_for(HGB, MGB), "A: block circuits", "HGB"),
        ("1.3.1.3", forgets(MGB), "A: call", "no message"),
        ("1.3.1.3", ignores(MGU), "B: MGU", "MUA"),
        ("1.3.1.4", omits_nth(MGU, 2), "A: unblock circuits", "MGU"),
        ("1.3.2.1", forgets(BLO), "A: call", "no message"),
        ("1.3.2.2", omits(UBL), "A: unblock", "UBL"),
        ("1.3.2.2", unblocks_quietly(), "B: IAM", "no call on a blocked"),
        ("1.3.2.3", on(UBA, lift_quietly), "A: call", "no message"),
        ("1.3.2.4", disobeys(InterruptPilot, None), "A: interrupt the pilot", "BLO"),
        ("1.3.2.4", disobeys(InterruptPilot, Some(Block)), "A: interrupt the pilot", "pilot of 4 s"),
        ("1.4.1", ignores(CCR), loop_, "yes"),
        ("1.4.2", disobeys(ReturnTone, None), "A: make a continuity test call", "CLF"),
        ("1.4.2", shows(ObserveCheckTone, "no"), "A: has A sent the check tone", "yes"),
        ("1.4.3", follows_with(CCF, Reset), "B: CCF", "no message"),
        ("1.4.4", hurries(CCF, 120), alert, "T10"),
        ("1.4.4", alerts_at_first_failure(), alert, "yes"),
        ("1.4.4", shows(ObserveAlert, "no"), alert, "yes"),
        ("1.5.1", ignores(CLF), "B: CLF", "RLG"),
        ("1.5.1", follows_with(RLG, Reset), "B: RLG", "no message"),
        ("1.5.1", ignores(UBL), "B: UBL", "UBA"),
        ("2.1.1", alters(IAM, |_, _, iam| (iam.cic % 2 == 0).then_some(iam)), "A: call", "IAM"),
        ("2.1.2", alters(IAM, |_, _, iam| (iam.cic % 2 == 1).then_some(iam)), "A: call", "IAM"),
        ("2.2.1", disobeys(Call(Ordinary), Some(Call(Overlap))), "A: call", "all the digits"),
        ("2.2.1", rewrites(IAM, without_st), "A: call", "the end of pulsing"),
        ("2.2.2", rewrites(SAM, |_| Body::Subsequent(Digits::of(0x201))), "A: call", "the number"),
        ("2.2.2", disobeys(Call(Overlap), Some(Call(Ordinary))), "A: call", "digits left"),
        ("2.2.2", ignores(SAO), "B: SAO", "ACM"),
        ("2.3.1", ignores(ANN), speech, "yes"),
        ("2.3.1", rewrites(ACM, |_| Body::Indicators(0)), "B: IAM", "indicators 0x01"),
        ("2.3.1", sends_for(ANN, ANC), "A: have the called party", "ANN"),
        ("2.3.2", clears_indicator(iam::SATELLITE), "A: call", "the satellite indicator"),
        ("2.3.3", clears_indicator(iam::ECHO_SUPPRESSOR), "A: call", "the echo suppressor"),
        ("2.3.3", rewrites(ACM, |_| Body::Indicators(0)), "B: IAM", "indicators 0x08"),
        ("2.3.3", on(ACM, |a, now, acm| deliver(a, now, Message { body: Body::Indicators(0), ..acm })), "A: does either party", "no"),
        ("2.3.4", follows_with(BLA, Clear), speech, "yes"),
        ("2.3.5", follows_with(BLO, Clear), speech, "yes"),
        ("2.3.5", forgets(BLO), "A: call", "no message"),
        ("3.1", disobeys(Clear, None), "A: have the calling party", "CLF"),
        ("3.2", disobeys(Clear, Some(Reset)), "A: have the calling party", "CLF"),
        ("3.3", ignores(RLG), state, "idle"),
        ("3.3", ignores(CLF), "B: CLF", "RLG"),
        ("3.4", follows_with(CBK, Clear), "B: CBK", "no message"),
        ("3.4", omits(CBK), "A: have the called party", "CBK"),
        ("3.5", ignores(RAN), speech, "yes"),
        ("3.5", sends_for(RAN, ANC), "A: have the called party", "RAN"),
        ("4.1.1", ignores(SEC), "B: SEC", "CLF"),
        ("4.1.2", sends_for(SEC, CGC), "B: IAM", "SEC"),
        ("4.2.1", takes_for(CGC, SST), tone, "congestion"),
        ("4.2.2", sends_for(CGC, SEC), "B: IAM", "CGC"),
        ("4.3.1", ignores(NNC), "B: NNC", "CLF"),
        ("4.3.2", sends_for(NNC, CGC), "B: IAM", "NNC"),
        ("4.4.1", takes_for(ADI, SSB), tone, "unobtainable"),
        ("4.4.2", sends_for(ADI, UNN), "B: IAM", "ADI"),
        ("4.5.1", ignores(CFL), "B: CFL", "CLF"),
        ("4.5.2", omits(CFL), "B: IAM", "CFL"),
        ("4.6.1", takes_for(SSB, UNN), tone, "busy"),
        ("4.6.2", sends_for(SSB, CFL), "B: IAM", "SSB"),
        ("4.7.1", takes_for(UNN, SSB), tone, "unobtainable"),
        ("4.7.2", sends_for(UNN, ADI), "B: IAM", "UNN"),
        ("4.8.1", ignores(LOS), "B: LOS", "CLF"),
        ("4.8.2", sends_for(LOS, SSB), "B: IAM", "LOS"),
        ("4.9.1", takes_for(SST, CFL), tone, "special_information"),
        ("4.9.2", sends_for(SST, UNN), "B: IAM", "SST"),
        ("4.10.1", ignores(ACB), "B: ACB", "CLF"),
        ("4.10.1", disobeys(Call(UserGroup), Some(Call(Ordinary))), "A: call", "IAI"),
        ("4.10.2", on(IAI, |a, now, iai| deliver(a, now, plain(iai))), "B: IAI", "ACB"),
        ("4.11.1", ignores(DPN), "B: DPN", "CLF"),
        ("4.11.1", clears_indicator(iam::DIGITAL_PATH), "A: call", "the digital path"),
        ("4.11.2", on(IAM, |a, now, iam| deliver(a, now, plain(iam))), "B: IAM", "DPN"),
        ("5.1", disobeys(PreventRelease, None), "B: CLF", "BLO"),
        ("5.2", disobeys(PreventRelease, None), "B: ADI", "BLO"),
        ("5.3.1", hurries(IAM, 25), "A: call", "T2"),
        ("5.3.1", omits(CLF), "A: call", "CLF"),
        ("5.3.2", hurries(ADI, 8), "B: IAM", "T3"),
        ("5.3.3", omits_nth(CFL, 2), "B: IAM", "T4"),
        ("5.3.4", omits(RSC), "B: IAM", "CFL or RSC"),
        ("5.3.4", sends_for(RSC, CFL), "B: IAM", "RSC"),
        ("5.3.4", resets_after_third_cfl(), "B: RLG", "T5"),
        ("5.3.5", omits_nth(CLF, 2), "A: have the calling party", "T6"),
        ("5.3.6", omits(CLF), tone, "CLF"),
        ("5.3.7", hurries(CBK, 90), "B: CBK", "clear_back"),
        ("5.4.1", sends_for(CLF, RLG), "B: RSC", "CLF"),
        ("5.4.2", ignores(RSC), "B: RSC", "RLG"),
        ("5.5.1", follows_with(COT, Reset), "B: COT", "no message"),
        ("6.1.1", omits(COT), "A: call", "COT"),
        ("6.1.2", clears_indicator(iam::CONTINUITY), "A: call", "continuity check indicator 2"),
        ("6.1.2", on(IAM, |a, now, iam| deliver(a, now, plain(iam))), "B: IAM", "no message"),
        ("6.1.3", clears_indicator(iam::SATELLITE), "A: call", "the satellite indicator"),
        ("6.1.3", sends_for(COT, CCF), "A: call", "COT"),
        ("6.1.4", disobeys(Clear, None), "A: have the calling party", "CLF"),
        ("6.1.5", shows(ObserveOverhearing, "yes"), "A: did either party", "no"),
        ("6.1.6", omits(CCR), alert, "CCR"),
        ("6.1.6", hurries(CCF, 3), alert, "T9"),
        ("6.1.6", alerts_at_first_failure(), alert, "yes"),
        ("6.1.7", on(IAM, |a, now, iam| deliver(a, now, plain(iam))), loop_, "yes"),
        ("6.2.1", omits_nth(IAM, 2), "B: IAM", "a repeat attempt"),
        ("6.2.2", omits_nth(IAM, 2), "B: RLG", "a repeat attempt"),
        ("6.2.3", omits_nth(IAM, 2), "B: RLG", "a repeat attempt"),
        ("6.2.3", ignores(RAN), "B: RAN", "RSC"),
        ("6.2.4", omits_nth(IAM, 2), "B: RLG", "a repeat attempt"),
        ("6.2.4", alters(IAM, |_, _, iam| Some(Message { cic: 1, ..iam })), "B: RLG", "a repeat attempt on another"),
        ("6.2.5", omits_nth(IAM, 2), "A: call", "a repeat attempt"),
        ("6.3.1", ignores(IAM), "B: IAM", "ACM"),
        ("6.3.1", on(IAM, gives_up_if_controlling), "B: IAM", "no message"),
    ]
}

/// As an IAM with no indicator set.
fn plain(message: Message) -> Message {
    let Body::Initial(initial) = message.body else { unreachable!() };
    Message::initial(
        message.cic,
        ss7lab_tup::Initial { indicators: 0, user_group: None, ..initial },
    )
}

fn drain(a: &mut Stack) {
    while a.exchange.poll_message().is_some() {}
}

/// Having told B of its blocking, it takes B's calls all the same.
fn unblocks_quietly() -> Fault {
    on(BLA, |a, now, bla| {
        a.order(now, Unblock.on(bla.cic)).unwrap();
        deliver(a, now, Message::bare(bla.cic, UBA));
        drain(a);
    })
}

/// Lifting its own blocking lifts B's too.
fn lift_quietly(a: &mut Stack, now: Time, uba: Message) {
    deliver(a, now, uba);
    deliver(a, now, Message::bare(uba.cic, UBL));
    drain(a);
}

fn gives_up_if_controlling(a: &mut Stack, now: Time, iam: Message) {
    match iam.cic % 2 {
        1 => a.order(now, Clear.on(iam.cic)).unwrap(),
        _ => deliver(a, now, iam),
    }
}

fn resets_after_third_cfl() -> Fault {
    let mut count = 0;
    alters(CFL, move |_, _, cfl| {
        count += 1;
        Some(if count == 4 { Message { signal: RSC, ..cfl } } else { cfl })
    })
}

#[test]
fn every_case_fails_at_its_sheets_own_fault() {
    let mutations = mutations();
    let mut covered: Vec<_> = mutations.iter().map(|(case, ..)| *case).collect();
    covered.dedup();
    assert!(SUITE.cases().map(|case| case.number).eq(covered));
    let missed = mutations.into_iter().filter_map(|(case, fault, step, expected)| {
        run_cases(mutant(fault), &[case])[0].failed_at(step, expected).err()
    });
    let missed: Vec<_> = missed.collect();
    assert!(missed.is_empty(), "{}", missed.join("\n"));
}
