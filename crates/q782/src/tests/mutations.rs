//! Every case fails when A commits the fault that its sheet exists to find.

use ss7lab_engine::{Control, Purpose, block_on, run};
use ss7lab_mtp3::Timer::*;
use ss7lab_types::ServiceIndicator;

use super::faults::*;
use super::mutant::Fault::{self, Timer};
use super::mutant::{Item, faulty_bench};
use crate::Action::*;
use crate::Sp::*;
use crate::message::Kind::*;
use crate::{Order, SUITE};

const ORDER: &str = "each message once";
const STOP: &str = "A: stop traffic";

/// The case, the fault, and how the failure's step and expectation begin.
#[rustfmt::skip]
fn mutations() -> Vec<(&'static str, Fault, &'static str, &'static str)> {
    let mut turn = 0;
    let round_robin = traffic().altered(move |link, _, _| (*link, turn) = (turn / 3 % 4, turn + 1));
    let forgetful = gets(Lin).becomes(|_| vec![message(B2, Lia)]);
    let stray_for_f = gets_traffic().to(F).after(sends(Tfp).about(F).under_traffic());
    vec![
        ("1.1", aligned(B1).draws(stale(B1, B)), "1-1: activate", "no traffic"),
        ("1.1", sends(Sltm).dropped(), "1-1: activate", "SLTM"),
        ("1.1", traffic().nth(|n| n == 20).twice(), STOP, ORDER),
        ("1.2", order("deactivate").dropped(), "A: deactivate", "link 1-1 out of service"),
        ("1.3", traffic().on(&[B4]).moved_to(B1), "A: start traffic", "some traffic on 1-4"),
        ("1.3", traffic().nth(|n| n == 40).dropped(), STOP, "no loss"),
        ("2.1", gets(Sltm).mended(|it| it.ni = 0), "B sends SLTM", "no response"),
        ("2.2", gets(Eco).mended(for_a), "B sends ECO", "link 1-1 to stay in service"),
        ("2.2", sends(Tfp).dropped(), "B sends ECO", "TFP"),
        ("2.3", gets_traffic().mended(|it| it.si = ServiceIndicator::TESTING), "B sends SLTM", "no response"),
        ("2.4.1", round_robin, "A: start traffic", "the traffic to"),
        ("2.4.2", traffic().on(&[B4]).moved_to(B1), "A: start traffic", "some traffic to B on 1-4"),
        ("2.5.1", traffic().on(&[C1, C2]).moved_to(B1), "A: start traffic", "some traffic to E on 3-1"),
        ("2.5.2", traffic().on(&[B1, B2, C1, C2]).moved_to(D1), "A: start traffic", "some traffic to D on 2-1"),
        ("2.5.3", gets(Tfp).about(D).dropped(), "A: start traffic", "traffic to D on 1-1, 1-2, 2-1, 2-2"),
        ("2.5.4", traffic().on(&[C1, C2]).moved_to(B1), "A: start traffic", "some traffic to D on 3-1"),
        ("2.6.1", aligned(B1).under_traffic().draws(stale(B1, C)), "1-1: activate", "no traffic"),
        ("2.6.2", gets(Tfp).dropped(), "B sends TFP for C", "no traffic to C"),
        ("2.6.3", gets(Tfa).about(E).draws(stale(C1, E)), "C sends TFA for E", "no traffic to E"),
        ("2.7", traffic().nth(|n| n == 40).last_bit_inverted(), "stop traffic", ORDER),
        ("2.7", gets_traffic().first_round().dropped(), "stop traffic", "no loss"),
        ("3.1", gets(Coa).taken_for(Eca), STOP, "no loss"),
        ("3.1", sends(Coo).late(600), "1-1: deactivate", "failure response time"),
        ("3.1", sends(Coa).late(400), "B sends COO", "changeover answer time"),
        ("3.1", sends(Coo).altered(|_, _, data| data[1] = (data[1] + 2) % 128), "1-1: deactivate", "an FSN up to"),
        ("3.1", sends(Coo).altered(|_, _, data| data[1] = (data[1] + 126) % 128), "A: say how", ORDER),
        ("3.2", sends(Coa).dropped(), "B sends COO", "COA for 1-1"),
        ("3.3", Timer(T2, 2200), "1-1: deactivate", "T2 of"),
        ("3.4", traffic().after(gets(Coa)).nth(|n| n == 1).twice(), STOP, ORDER),
        ("3.4", gets(Coa).taken_for(Eca), "A: say whether", "the report of an unreasonable FSN"),
        ("3.5", gets(Coa).taken_for(Eco), "B sends COA", "link 1-1 to stay in service"),
        ("3.6", gets(Coo).dropped(), "B sends COO", "ECA for 1-1"),
        ("3.7", gets(Eca).dropped(), "B sends ECA", "diversion time"),
        ("3.8", gets(Eco).dropped(), "B sends ECO", "COA for 1-1"),
        ("3.9", gets(Coa).dropped(), "B sends COA", "diversion time"),
        ("3.10", gets(Eca).dropped(), "B sends ECA", "diversion time"),
        ("3.11", sends(Eca).dropped(), "B sends COO", "ECA for 1-1"),
        ("3.12", gets(Eco).dropped(), "B sends ECO", "ECA for 1-1"),
        ("3.13", traffic().after(failure()).moved_to(B2), "1-1: activate", "some traffic on 1-1"),
        ("3.14", sends(Coo).of(B2).dropped(), "1-1, 1-2: deactivate", "COO for 1-2"),
        ("3.15", diverts_all(B1, B2), "1-1: deactivate", "a share of the traffic of 1-1 on 1-3"),
        ("3.16", sends(Coo).to(C).dropped(), "3-2: deactivate", "COO for 3-2"),
        ("3.17", Timer(T1, 300), "2-2: deactivate", "T1 of"),
        ("3.18", diverts_all(D2, B1), "1-2: deactivate", "a share of the traffic of 1-2 on 3-1"),
        ("3.19", sends(Coo).after(seizure()).dropped(), "1-1: provoke", "COO for 1-1"),
        ("3.20", sends(Coo).after(control(Control::Busy(true))).dropped(), "1-1: provoke", "COO for 1-1"),
        ("3.21", gets(Coo).dropped(), "B sends COO", "COA for 1-1"),
        ("4.1", sends(Cbd).answers_itself(Cba), "1-1: activate", "no traffic on 1-1 before the CBA"),
        ("4.1", gets(Cbd).dropped(), "B sends CBD", "CBA for 1-1"),
        ("4.1", sends(Cbd).after(control(Control::Outage(false))).dropped(), "1-1: end the processor", "CBD for 1-1"),
        ("4.2", gets(Cba).under_traffic().nth(|n| n == 1).draws(message(B2, Cbd)), "B sends CBA", "no response"),
        ("4.3", gets(Cbd).dropped(), "B sends CBD", "CBA for 1-1"),
        ("4.4", Timer(T4, 1400), "1-1: activate", "T4 of"),
        ("4.5", Timer(T5, 1400), "1-1: activate", "T5 of"),
        ("4.6", sends(Cbd).of(B2).dropped(), "1-1, 1-2: activate", "CBD for 1-2"),
        ("4.7", sends(Cbd).under_traffic().altered(|_, _, data| data[1] = 0), "B sends CBA", "a different changeback code"),
        ("4.8", sends(Cbd).under_traffic().on(&[B2]).dropped(), "C sends CBA", "CBD for 3-2 on 2-2"),
        ("4.9", sends(Cbd).under_traffic().on(&[C1, C2]).dropped(), "D sends CBA", "CBD for 1-2 on 3-"),
        ("4.10", sends(Cbd).after(control(Control::Outage(false))).dropped(), "1-1: end the processor", "CBD for 1-1"),
        ("4.11", Timer(T3, 200), "B sends TRA", "T3 of"),
        ("5", gets(Tfp).about(E).dropped(), "B sends TFP for E", "traffic to E on 3-1"),
        ("6", Timer(T6, 200), "B sends TFA for E", "T6 of"),
        ("7.1.1", gets(Lia).dropped(), "A: request inhibition", "traffic to B on 1-2"),
        ("7.1.2", aligned(B2).draws(act(Uninhibit, 1)), "1-2: activate", "no traffic on 1-2"),
        ("7.2.1", order("inhibit").draws(message(B1, Lin)), "A: request inhibition", "no LIN"),
        ("7.2.2", gets(Tra).after(order("inhibit")).draws(message(B1, Lin)), "1-1: activate", "no LIN"),
        ("7.2.3", sends(Lid).taken_for(Lia), "B sends LIN", "LID for 1-1"),
        ("7.2.4", gets(Lid).taken_for(Lia), "B sends LID", "the traffic to"),
        ("7.3.1", Timer(T14, 3200), "A: request inhibition", "T14 of"),
        ("7.3.2", sends(Lin).after(sends(Lin)).dropped(), "A: request inhibition", "LIN for 1-2"),
        ("7.4", gets(Lid).draws(act(Uninhibit, 0)), "B sends LID", "no response"),
        ("7.5", forgetful, "B sends LLT", "no LFU"),
        ("7.6.1", gets(Lua).dropped(), "A: request uninhibition", "some traffic on 1-1"),
        ("7.6.2", gets(Lua).dropped(), "1-2: activate", "some traffic on 1-2"),
        ("7.7", Timer(T12, 1700), "A: request uninhibition", "T12 of"),
        ("7.8", sends(Tra).after(order("uninhibit")).draws(act(Uninhibit, 1)), "1-1: activate", "no LUN"),
        ("7.8", traffic().after(aligned(B2).after(order("uninhibit"))).moved_to(B2), "1-2: activate", "no traffic on 1-2"),
        ("7.9", sends(Lun).dropped(), "1-2: deactivate", "LUN for 1-1"),
        ("7.10.1", sends(Lfu).dropped(), "1-1: deactivate", "LFU for 1-2"),
        ("7.10.2", gets(Lfu).dropped(), "B sends LFU", "LUN for 1-2"),
        ("7.10.2", sends(Lun).late(1700), "B sends LFU", "answer time"),
        ("7.11", Timer(T13, 1700), "1-1: deactivate", "T13 of"),
        ("7.12", gets(Lun).dropped(), "B sends LUN", "LUA for 1-1"),
        ("7.13", gets(Lua).draws(received(B2, Lun)), "A: request uninhibition", "the traffic to"),
        ("7.14", sends(Lfu).dropped(), "1-2: deactivate", "LFU for 1-1"),
        ("7.15", sends(Lun).dropped(), "1-3: deactivate", "LUN for 1-1, 1-2"),
        ("7.16", gets_traffic().on(&[B1]).dropped(), "A: say how", "no loss"),
        ("7.17.1", Timer(T22, 170_000), "B sends LRT", "T22 of"),
        ("7.17.2", gets(Llt).dropped(), "B sends LLT", "LFU for 1-1"),
        ("7.17.3", gets(Llt).dropped(), "B sends LLT", "LFU for 1-1"),
        ("7.17.4", gets(Lrt).dropped(), "B sends LRT", "LUN for 1-1"),
        ("8.1", gets(Tfc).dropped(), "A: say whether", "the report of a congested destination"),
        ("8.2", sends(Tfc).nth(|n| n % 2 == 0).dropped(), "B overloads", "one TFC for each 8 messages"),
        ("8.3", traffic().to(C).after(gets(Upu)).dropped(), "B sends UPU", "traffic to C"),
        ("8.4", sends(Upu).to(C).dropped(), "C sends a message", "UPU for A at C"),
        ("9.1.1", sends(Tfp).about(D).to(C).draws(message_about(C1, Tfp, E, C)), "1-1: deactivate", "no TFP for E"),
        ("9.1.2", sends(Tfp).about(D).to(C).dropped(), "B sends TFP for D", "TFP for D at C"),
        ("9.2.1", sends(Tfp).about(F).to(C).dropped(), "B sends a message", "TFP for F at C"),
        ("9.2.2", Timer(T8, 0), "F sends a message", "no TFP for"),
        ("9.2.2", sends(Tfp).about(C).to(B).dropped(), "2-1: deactivate", "TFP for C at B"),
        ("9.3", Timer(T8, 0), "F sends a message to D", "no TFP for D at F"),
        ("9.3", stray_for_f.draws(message_about(C1, Tfp, F, C)), "C sends a message to F", "no TFP for F at C"),
        ("9.4.1", sends(Tfa).about(D).to(C).dropped(), "1-1: activate", "TFA for D at C"),
        ("9.4.2", sends(Tfa).about(D).to(C).dropped(), "B sends TFA for D", "TFA for D at C"),
        ("9.5.1", sends(Tfa).about(F).to(C).dropped(), "3-1: activate", "TFA for F at C"),
        ("9.5.2", sends(Tfa).about(E).to(F).dropped(), "2-1: activate", "TFA for E at F"),
        ("9.6", Timer(T10, 29_000), "A: start traffic", "T10 of"),
        ("9.7", gets(Rst).dropped(), "B sends RST", "TFA for F at B"),
        ("10.1.1", Timer(T21, 20_000), "2-1: activate", "T21 + T3 of"),
        ("10.1.2", aligned(B1).under_traffic().draws(message_about(B1, Rst, E, B)), "A: say how", "no RST"),
        ("10.2.1", sends(Tfp).about(F).to(B).dropped(), "B sends TRA", "TFP for F at B"),
        ("10.2.1", sends(Tfp).about(F).to(B).late(4500), "B sends TRA", "TFP for F at B before the TRA"),
        ("10.2.2", sends(Cbd).under_traffic().draws(message(B1, Tra)), "1-1: activate", "no TRA"),
        ("10.3", Timer(T21, 1000), "B sends TFA", "T21 of"),
        ("10.4", sends(Tfp).about(F).to(B).dropped(), "C sends TFA for B", "TFP for F at B"),
        ("10.5", Timer(T21, 1000), "1-1, 1-2, 2-1", "no traffic on 2-1"),
        ("10.6", Timer(T18, 10_000), "1-1: activate", "T18 + T19 of"),
        ("10.6", sends(Tra).to(F).dropped(), "C sends TRA", "TRA at F"),
        ("10.6", sends(Tfp).about(E).to(C).late(1500), "C sends TRA", "TFP for E at C before the TRA"),
        ("10.6", gets_traffic().on(&[F1]).first_round().dropped(), STOP, "no loss"),
        ("10.6", sends(Tra).to(F).nth(|n| n == 4).late(9000), "2-1: activate", "restart time"),
        ("10.7.1", gets(Tra).under_traffic().draws(message(B1, Tra)), "B sends TRA", "no response"),
        ("10.7.2", gets(Tra).under_traffic().dropped(), "C sends TRA", "TRA at C"),
        ("10.7.2", sends(Tfp).about(B).under_traffic().dropped(), "C sends TRA", "TFP for B at C"),
        ("10.7.2", sends(Tfp).about(D).under_traffic().late(500), "C sends TRA", "TFP for D at C before the TRA"),
        ("11", traffic().late(30), "stop traffic", "mean transfer time"),
        ("12.1", gets(Sltm).long().dropped(), "B sends SLTM", "SLTA for 1-1"),
        ("12.2", Timer(TestT1, 3000), "1-1: activate", "Q.707 T1 of"),
        ("12.3", sends(Sltm).on(&[B1]).nth(|n| n == 2).answers_itself(Slta), "1-1: activate", "link 1-1 out of service"),
        ("12.3", sends(Sltm).on(&[B1]).nth(|n| n == 2).draws(act(Deactivate, 0)), "1-1: activate", "Q.707 T1 of"),
        ("12.4", gets(Slta).on(&[B1]).nth(|n| n == 1).last_bit_inverted(), "B sends SLTA", "SLTM for 1-1"),
        ("12.5", gets(Sltm).long().nth(|n| n == 1).dropped(), "B sends SLTM", "SLTA for 1-1"),
        ("12.6", gets(Slta).long().draws(act(Deactivate, 1)), "B sends SLTA", "link 1-2 to stay in service"),
        ("13.1", gets_anything().under_traffic().taken_for(Lin), "B sends TRA", "no response"),
        ("13.2", gets(Coo).mended(from_b), "B sends COO", "link 1-1 to stay in service"),
        ("13.3", gets(Cbd).mended(with_slc_0), "B sends CBD", "no response"),
        ("13.4", gets(Cba).nth(|n| n == 1).last_bit_inverted(), "B sends CBA", "CBD for 1-1"),
        ("13.5", gets(Lin).mended(with_slc_0), "B sends LIN", "no response"),
        ("13.6", traffic().to(C).after(gets(Tfc)).dropped(), "B sends TFC", "traffic to C"),
        ("13.7", gets(Tfp).mended(with_slc_0), "B sends TFP for C (invalid SLC)", "traffic to C"),
        ("13.8", gets(Rst).draws(message_about(B1, Tfa, C, B)), "B sends RST", "no response"),
        ("13.9", gets(Tra).under_traffic().draws(Item::Order(Order::Restart)), "B sends TRA", "link 1-1 to stay in service"),
        ("13.10", gets_anything().long().taken_for(Sltm), "B sends SLTM", "no response"),
        ("13.11", gets(Sltm).long().mended(with_slc_0), "B sends SLTM", "no response"),
        ("13.12", traffic().to(B).after(gets(Upu)).dropped(), "B sends UPU", "traffic to B"),
    ]
}

#[test]
fn every_case_has_a_mutation() {
    let mut mutated: Vec<_> = mutations().into_iter().map(|mutation| mutation.0).collect();
    mutated.dedup();
    assert!(SUITE.cases().map(|case| case.number).eq(mutated));
}

#[test]
fn every_case_fails_at_its_own_step_under_its_mutation() {
    let mut survivors = Vec::new();
    for (number, fault, step, expected) in mutations() {
        let case = SUITE.select(&[number], Purpose::Validation).unwrap()[0];
        let report = block_on(run(&mut faulty_bench(fault), case));
        survivors.extend(report.failed_at(step, expected).err());
    }
    assert!(survivors.is_empty(), "{}", survivors.join("\n"));
}
