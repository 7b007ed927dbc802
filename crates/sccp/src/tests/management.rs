use super::*;

impl Bench {
    pub(super) fn scmg(&mut self, opc: u32, data: &str) -> Log {
        let octets = hex(&format!("09 00 030507 024201 024201 05 {data}"));
        self.receive_octets(opc, 0, &octets)
    }

    fn refusal(&mut self, called: Address) -> Option<ReturnCause> {
        self.send(called, b"x").notices.first().map(|notice| notice.2)
    }
}

impl Log {
    /// Each management message as `DPC: NAME POINT/SSN`.
    fn told(&self) -> Vec<String> {
        let messages = self.sent.iter().map(|(dpc, octets)| (dpc, decoded(Variant::Itu, octets)));
        let told = messages.filter(|(_, m)| m.called.ssn == Some(1)).map(|(dpc, message)| {
            let Scmg { kind, pc, ssn, .. } = Scmg::decode(Variant::Itu, message.data).unwrap();
            format!("{dpc}: {} {pc}/{ssn}", kind.name().unwrap())
        });
        told.collect()
    }
}

fn point(value: u32, state: PointState) -> Event {
    Event::Point { pc: pc(value), state }
}

#[test]
fn a_prohibited_subsystem_is_tested_until_it_is_allowed() {
    let mut bench = Bench::new(vec![]);
    let event = |in_service| Event::Subsystem { pc: pc(2), ssn: 8, in_service };
    assert_eq!(bench.scmg(2, "02 08 0200 00").events, [event(false)]);
    assert_eq!(bench.scmg(2, "02 08 0200 00").events, []);
    assert!(bench.sccp.states().contains(&event(false)));
    assert_eq!(bench.refusal(at(2, 8)), Some(ReturnCause::SUBSYSTEM_FAILURE));
    assert_eq!(bench.refusal(at(2, 9)), None);
    for _ in 0..2 {
        assert_eq!(bench.expire(7).told(), ["2: SST 2/8"]);
    }
    assert_eq!(bench.scmg(2, "01 08 0200 00").events, [event(true)]);
    assert_eq!((bench.refusal(at(2, 8)), bench.sccp.deadline()), (None, None));
}

#[test]
fn only_a_subsystem_in_service_answers_a_test() {
    let mut bench = Bench::new(vec![]);
    assert_eq!(bench.scmg(2, "03 06 0100 00").told(), ["2: SSA 1/6"]);
    assert_eq!(bench.scmg(2, "03 01 0100 00").told(), ["2: SSA 1/1"]);
    for silent in ["03 07 0100 00", "03 63 0100 00", "03 06 0400 00"] {
        assert_eq!(bench.scmg(2, silent).sent, []);
    }
}

#[test]
fn a_point_that_was_turned_away_is_told_of_the_recovery() {
    let mut bench = Bench::with(Variant::Itu, vec![], &[4]);
    let log = bench.receive(&udt(at(1, 7), b"x"));
    assert_eq!(log.told(), ["2: SSP 1/7"]);
    let returned = decoded(Variant::Itu, &log.sent[1].1).purpose;
    assert_eq!(returned, Purpose::Returned(ReturnCause::SUBSYSTEM_FAILURE));
    let mut set = |up| bench.act(|sccp, now, log| sccp.set_in_service(now, 7, up, log)).told();
    assert_eq!(set(true), ["2: SSA 1/7", "4: SSA 1/7"]);
    assert_eq!(set(false), ["4: SSP 1/7"]);
}

#[test]
fn only_first_hand_news_is_passed_on() {
    let mut bench = Bench::with(Variant::Itu, vec![], &[2, 4]);
    assert_eq!(bench.scmg(2, "02 08 0200 00").told(), ["4: SSP 2/8"]);
    assert_eq!(bench.scmg(2, "02 08 0300 00").sent, []);
}

#[test]
fn news_of_our_own_or_an_unknown_point_is_ignored() {
    let mut bench = Bench::new(vec![]);
    for data in ["02 06 0100 00", "02 06 0900 00", "02 01 0200 00"] {
        assert_eq!(bench.scmg(2, data).events, []);
    }
    assert_eq!((bench.refusal(at(1, 6)), bench.sccp.deadline()), (None, None));
}

#[test]
fn a_pause_stops_the_tests_and_a_resume_allows_every_subsystem() {
    let mut bench = Bench::with(Variant::Itu, vec![], &[2]);
    bench.scmg(2, "02 08 0200 00");
    assert_eq!(bench.mtp(2, MtpEvent::Pause).events, [point(2, PointState::Inaccessible)]);
    assert_eq!(bench.refusal(at(2, 9)), Some(ReturnCause::MTP_FAILURE));
    assert_eq!(bench.sccp.deadline(), None);
    let log = bench.mtp(2, MtpEvent::Resume);
    assert_eq!(log.events, [point(2, PointState::Accessible)]);
    assert_eq!(log.told(), ["2: SSA 1/1"]);
    assert_eq!(bench.refusal(at(2, 8)), None);
}

#[test]
fn congestion_is_reported_and_stops_nothing() {
    let mut bench = Bench::new(vec![]);
    assert_eq!(bench.mtp(2, MtpEvent::Congestion).events, [point(2, PointState::Congested)]);
    assert_eq!(bench.refusal(at(2, 8)), None);
}

#[test]
fn an_unavailable_sccp_is_tested_until_it_answers_or_mtp_stops_complaining() {
    let mut bench = Bench::new(vec![]);
    let log = bench.mtp(2, MtpEvent::UserUnavailable);
    assert_eq!(log.events, [point(2, PointState::SccpUnavailable)]);
    assert_eq!(bench.refusal(at(2, 8)), Some(ReturnCause::SCCP_FAILURE));
    assert_eq!(bench.expire(7).told(), ["2: SST 2/1"]);
    bench.mtp(2, MtpEvent::UserUnavailable);
    assert_eq!(bench.expire(7).told(), ["2: SST 2/1"]);
    assert_eq!(bench.expire(7).events, [point(2, PointState::Accessible)]);

    bench.mtp(2, MtpEvent::UserUnavailable);
    assert_eq!(bench.scmg(2, "01 01 0200 00").events, [point(2, PointState::Accessible)]);
}

#[test]
fn a_subsystem_withdraws_only_with_its_replica_s_grant() {
    let mut bench = Bench::with(Variant::Itu, vec![], &[4]);
    let ask = |sccp: &mut Sccp, now, log: &mut Log| sccp.request_withdrawal(now, 6, log).unwrap();
    assert_eq!(bench.act(ask).told(), ["3: SOR 1/6"]);
    assert_eq!(bench.expire(30).events, [Event::WithdrawalAnswered { ssn: 6, granted: false }]);
    assert_eq!(bench.scmg(3, "05 06 0100 00").events, [], "too late");

    bench.act(ask);
    assert_eq!(bench.scmg(2, "05 06 0100 00").events, [], "not the replica");
    assert_eq!(bench.scmg(3, "04 06 0300 00").events, [], "both would leave");
    let log = bench.scmg(3, "05 06 0100 00");
    assert_eq!(log.events[0], Event::WithdrawalAnswered { ssn: 6, granted: true });
    assert_eq!(log.told(), ["4: SSP 1/6"]);
    let counts = [Counter::WithdrawalGranted, Counter::WithdrawalDenied].map(|c| bench.count(c));
    assert_eq!(counts, [1, 1]);
}

#[test]
fn the_user_decides_whether_its_replica_may_withdraw() {
    let mut bench = Bench::new(vec![]);
    let unasked = bench.sccp.grant_withdrawal(Time::ZERO, 6, &mut Log::default());
    assert_eq!(unasked, Err(WithdrawalError::NotAsked));
    let log = bench.scmg(3, "04 06 0300 00");
    assert_eq!((log.events, log.sent), (vec![Event::WithdrawalRequested { ssn: 6 }], vec![]));
    let log = bench.act(|sccp, now, log| sccp.grant_withdrawal(now, 6, log).unwrap());
    assert_eq!(log.told(), ["3: SOG 3/6"]);
}
