//! Every case fails when A commits the fault that its sheet exists to find.

use ss7lab_engine::{Conditions, Mutant, Verdict, cases_with};
use ss7lab_hdlc::Fault::{Abort, TooLong, TooShort};
use ss7lab_mtp2::State::*;
use ss7lab_mtp2::{Config, Sequence, Status};

use super::faults::*;
use super::{bench, run_all, run_group};
use crate::Order::{self, *};
use crate::SUITE;
use crate::stack::Stack;
use crate::su::*;

/// The case, the fault, and how the failure's step and expectation begin.
#[rustfmt::skip]
fn mutations() -> Vec<(&'static str, Fault, &'static str, &'static str)> {
    let aberrant = Su::of(Kind::Lssu(Status::Spare7));
    vec![
        ("1.1", powers_up_with_zeros(), "A: power", "SIOS (BIB+BSN=FF, FIB+FSN=FF)"),
        ("1.2", fails_after(NotAligned, 4900), "A: start", "T2 of"),
        ("1.3", leaves_late(Aligned, 300), "B sends SIO", "T3 of"),
        ("1.4", leaves_late(Proving, 1400), "B sends SIN", "T4n of"),
        ("1.4", fails_after(AlignedReady, 39_900), "B sends SIN", "T1 of"),
        ("1.5", fails_after(AlignedReady, 45_000), "B sends FISU", "FISU to go on"),
        ("1.6", deaf_to(AlignedReady, MSU), "B sends MSU", "FISU (BIB+BSN=80)"),
        ("1.7", deaf_to(Proving, SIO), "B sends SIO", "a new proving period"),
        ("1.8", ignores(OutOfService, SetLpo), "B sends SIN", "SIPO"),
        ("1.8", deaf_to(AlignedNotReady, FISU), "B sends FISU", "SIPO to go on"),
        ("1.9", deaf_to(AlignedNotReady, MSU), "B sends MSU", "SIPO to go on"),
        ("1.10", ignores(OutOfService, ClearLpo), "B sends SIN", "FISU"),
        ("1.11", deaf_to(AlignedNotReady, SIPO), "B sends SIPO", "SIPO to go on"),
        ("1.12", deaf_to(AlignedNotReady, SIOS), "B sends SIOS", "SIOS"),
        ("1.13", deaf_to(AlignedNotReady, SIO), "B sends SIO", "SIOS"),
        ("1.14", ignores(Proving, ClearLpo), "A: clear local", "FISU"),
        ("1.15", ignores(AlignedReady, SetLpo), "A: set local", "SIPO"),
        ("1.15", enters_service_when_lpo_clears(), "A: clear local", "FISU"),
        ("1.16", leaves_late(AlignedNotReady, 5100), "B sends SIN", "T1 of"),
        ("1.17", deaf_to(NotAligned, SIN), "B sends SIN", "SIN"),
        ("1.18", ignores(OutOfService, ClearEmergency), "B sends SIO", "SIN"),
        ("1.19", ignores(NotAligned, SetEmergency), "B sends SIO", "SIE"),
        ("1.20", ignores(Aligned, SetEmergency), "A: set emergency", "SIE"),
        ("1.20", leaves_late(Proving, 7700), "B sends SIN", "the emergency proving period"),
        ("1.21", leaves_late(Proving, 150), "B sends SIE", "T4e of"),
        ("1.22", leaves_late(Proving, 7700), "B sends SIE", "the emergency proving period"),
        ("1.23", ignores(Proving, SetEmergency), "A: set emergency", "SIE"),
        ("1.23", takes_for(Proving, SIE, SIN), "B sends SIE", "the emergency proving period"),
        ("1.24", deaf_to(NotAligned, SIE), "B sends SIE", "SIE"),
        ("1.25", ignores(NotAligned, Stop), "A: stop", "SIOS"),
        ("1.26", ignores(Aligned, Stop), "A: stop", "SIOS before T3"),
        ("1.27", ignores(AlignedNotReady, Stop), "A: stop", "SIOS"),
        ("1.28", deaf_to(InService, SIO), "B sends SIO", "SIOS"),
        ("1.29", deaf_to(InService, SIOS), "B sends SIOS", "SIOS"),
        ("1.29", ignores(InService, Stop), "A: stop", "SIOS"),
        ("1.30", ignores(ProcessorOutage, Stop), "A: stop", "SIOS"),
        ("1.31", ignores(ProcessorOutage, Stop), "A: stop", "SIOS"),
        ("1.32", deaf_to(Proving, SIOS), "B sends SIOS", "SIOS"),
        ("1.33", deaf_to(AlignedReady, SIO), "B sends SIO", "SIOS"),
        ("1.34", deaf_to(AlignedReady, SIOS), "B sends SIOS", "SIOS"),
        ("1.35", deaf_to(AlignedReady, SIPO), "B sends SIPO", "FISU to go on"),
        ("2.1", takes_for_order(OutOfService, SIN, Start), "B sends SIN", "SIOS to go on"),
        ("2.2", takes_for(NotAligned, FISU, SIN), "B sends FISU", "SIO to go on"),
        ("2.3", takes_for(Aligned, SIPO, SIOS), "B sends SIPO", "SIN to go on"),
        ("2.4", takes_for(Proving, MSU, SIOS), "B sends MSU", "SIN to go on"),
        ("2.4", takes_for(Proving, SIPO, SIO), "B sends", "the rest of the proving period"),
        ("2.5", takes_for(AlignedReady, aberrant, SIOS), "B sends LSSU 7", "FISU to go on"),
        ("2.6", fails_on_order(AlignedNotReady, SetEmergency), "A: set emergency", "SIPO to go on"),
        ("2.7", fails_on_order(InService, Start), "A: start", "FISU to go on"),
        ("2.8", takes_for_order(ProcessorOutage, SIB, ClearLpo), "B sends SIB", "SIPO to go on"),
        ("3.1", counts_no_errors(AlignedReady), "B sends a break", "SIOS"),
        ("3.2", overlooks_fib(AlignedReady), "B sends 2 x FISU (FIB+FSN=7F)", "SIOS"),
        ("3.3", counts_no_errors(AlignedNotReady), "B sends a break", "SIOS"),
        ("3.4", overlooks_fib(AlignedNotReady), "B sends 2 x FISU (FIB+FSN=7F)", "SIOS"),
        ("3.5", counts_no_errors(InService), "B sends a break", "SIOS"),
        ("3.6", overlooks_fib(InService), "B sends 2 x FISU (FIB+FSN=7F)", "SIOS"),
        ("3.7", counts_no_errors(ProcessorOutage), "B sends a break", "SIOS"),
        ("3.8", overlooks_fib(ProcessorOutage), "B sends 2 x FISU (FIB+FSN=7F)", "SIOS"),
        ("4.1", accepts_during_lpo(), "A: clear local", "FISU (BIB+BSN=FF) to go on"),
        ("4.2", takes_for_order(ProcessorOutage, FISU, ClearLpo), "B sends FISU", "SIPO to go on"),
        ("4.3", ignores(ProcessorOutage, ClearLpo), "A: clear local", "FISU"),
        ("5.1", accepts_msu_that_is(Abort), "B sends aborted MSU", "FISU (BIB+BSN=FF) to go on"),
        ("5.1", counts_no_errors(InService), "B sends aborted MSU", "SIOS"),
        ("5.2", accepts_msu_that_is(TooLong), "B sends MSU of 277", "FISU (BIB+BSN=FF) to go on"),
        ("5.2", counts_no_errors(InService), "B sends MSU of 284", "SIOS"),
        ("5.3", accepts_msu_that_is(TooShort), "B sends MSU of 2 ", "FISU (BIB+BSN=FF) to go on"),
        ("5.4", takes_extra_flags_for_errors(), "B sends FISU, 6 x flag", "FISU to go on"),
        ("5.5", loses_msu_that_follows_another(), "B sends MSU", "FISU (BIB+BSN=82)"),
        ("6.1", weighs_errors(InService, |n| 1 + u32::from(n % 128 == 0)), "B sends 60 x", "FISU to go on"),
        ("6.2", weighs_errors(InService, |n| u32::from(n % 128 != 0)), "B sends 60 x", "SIOS"),
        ("6.3", weighs_errors(InService, |n| u32::from(n % 32 != 0)), "B sends 65 x", "SIOS"),
        ("6.3", weighs_errors(InService, |n| 1 + u32::from(n == 1) * 2), "B sends 63 x", "FISU to go on"),
        ("6.4", weighs_errors(InService, |_| 2), "B sends a break of 112 ms", "FISU to go on"),
        ("6.4", weighs_errors(InService, |n| n % 2), "B sends a break of 144 ms", "SIOS"),
        ("7.1", weighs_errors(Proving, |n| 1 + u32::from(n == 3)), "B sends 3 x", "FISU within"),
        ("7.2", weighs_errors(Proving, |n| u32::from(n != 4)), "B sends 4 x", "a new proving period"),
        ("7.3", weighs_errors(Proving, |n| u32::from(n > 4)), "B sends 4 x", "SIOS"),
        ("7.4", counts_no_errors(Proving), "B sends corrupt SIE", "a new proving period"),
        ("8.1", never_acknowledges(), "B sends MSU", "FISU (BIB+BSN=80)"),
        ("8.1", overlooks_bsn(FISU), "B sends FISU (BIB+BSN=80)", "FISU (FIB+FSN=80) to go on"),
        ("8.2", overlooks_bib(), "B sends FISU (BIB+BSN=7F)", "MSU (FIB+FSN=00)"),
        ("8.2", retransmits_other_content(), "B sends FISU (BIB+BSN=7F)", "MSU (FIB+FSN=01) as it"),
        ("8.3", overruns_its_window(), "A: send 128", "FISU"),
        ("8.3", sends_only_messages::<253>(), "B sends FISU (BIB+BSN=7F)", "MSU (FIB+FSN=7E)"),
        ("8.4", overlooks_fib_of_msu(), "B sends MSU (FIB+FSN=81)", "FISU (BIB+BSN=80)"),
        ("8.5", overlooks_fsn(), "B sends MSU (FIB+FSN=80), FISU (FIB+FSN=81)", "FISU (BIB+BSN=00)"),
        ("8.6", overlooks_fib_of_msu(), "B sends MSU (FIB+FSN=00)", "FISU (BIB+BSN=7F)"),
        ("8.7", takes_twice(FISU.fib_fsn(Sequence::INITIAL)), "B sends FISU (FIB+FSN=7F), FISU,", "SIOS"),
        ("8.8", takes_twice(FISU), "B sends FISU (FIB+FSN=7F)", "FISU (BIB+BSN=FF) to go on"),
        ("8.9", forgets_abnormal_fib_on(SIPO), "B sends FISU (FIB+FSN=7F), SIPO", "FISU (BIB+BSN=7F)"),
        ("8.10", overlooks_bsn(MSU), "B sends MSU (BIB+BSN=BF", "FISU (BIB+BSN=7F)"),
        ("8.11", overlooks_bsn(FISU), "B sends 2 x FISU (BIB+BSN=BF)", "SIOS"),
        ("8.12", leaves_late(InService, 800), "A: send 1 ", "T7 of"),
        ("8.13", ignores(InService, Stop), "A: stop", "SIOS"),
        ("9.1", sends_only_messages::<1>(), "A: send 1 ", "MSU (FIB+FSN=80)"),
        ("9.2", ignores(InService, Order::send(1)), "A: send 1 ", "MSU (FIB+FSN=82)"),
        ("9.3", overruns_its_window(), "A: send 128", "MSU (FIB+FSN=80)"),
        ("9.4", has_no_n2(), "A: send 33", "a forced retransmission"),
        ("9.5", deaf_to(InService, FISU.bib_bsn(Sequence(0xfe))), "B sends FISU (BIB+BSN=FE)", "MSU (FIB+FSN=FF)"),
        ("9.6", sends_only_messages::<254>(), "A: send 128", "MSU (FIB+FSN=80)"),
        ("9.7", deaf_to(InService, SIPO), "B sends SIPO", "FISU (FIB+FSN=80)"),
        ("9.8", takes_twice(MSU), "B sends MSU (BIB+BSN=80", "FISU (BIB+BSN=80)"),
        ("9.9", overlooks_bsn(MSU), "B sends MSU (BIB+BSN=FE", "all three MSUs to be discarded"),
        ("9.10", overlooks_fsn(), "B sends MSU (FIB+FSN=80), MSU (FIB+FSN=82)", "FISU (BIB+BSN=80)"),
        ("9.11", leaves_late(InService, 800), "A: send 1 ", "T7 of"),
        ("9.12", acknowledges_fisu(), "B sends FISU (FIB+FSN=80)", "FISU (BIB+BSN=FF) to go on"),
        ("9.13", ignores(InService, Stop), "A: stop", "SIOS"),
        ("10.1", skips_every_other(SIB), "A: set receive congestion", "T5 of"),
        ("10.1", ignores(InService, ClearCongestion), "A: clear receive congestion", "FISU to go on"),
        ("10.2", deaf_to(InService, SIB), "B sends SIB", "FISU or MSU to go on"),
        ("10.3", leaves_late(InService, 1600), "B sends SIB", "T6 of"),
    ]
}

#[test]
fn every_case_fails_at_the_step_where_its_fault_is_committed() {
    let mutations = mutations();
    assert!(SUITE.cases().all(|case| mutations.iter().any(|row| row.0 == case.number)));
    let mut missed = Vec::new();
    for (case, mutation, step, expected) in mutations {
        let mutant = Mutant { equipment: Stack::new(Config::default()), mutation };
        let reports = run_group(bench(mutant, Conditions::default(), Stack::profile()), case);
        missed.extend(reports[0].failed_at(step, expected).err());
    }
    assert!(missed.is_empty(), "{}", missed.join("\n"));
}

#[test]
fn one_fault_fails_only_the_cases_that_are_about_it() {
    for (mutation, failing) in [
        (deaf_to(InService, SIOS), "1.29 3.5"),
        (leaves_late(Aligned, 300), "1.3 1.26"),
        (ignores(InService, Stop), "1.29 8.13 9.13"),
    ] {
        let mutant = Mutant { equipment: Stack::new(Config::default()), mutation };
        let reports = run_all(bench(mutant, Conditions::default(), Stack::profile()));
        assert_eq!(cases_with(Verdict::Fail, &reports), failing);
    }
}
