use ss7lab_measure::Row;

use super::*;

fn events(gauge: &Gauge) -> Vec<(u64, &str, u64)> {
    let events = gauge.meter.indicators().iter();
    events.map(|it| (it.at.as_nanos() / 1_000_000, it.row.number(), it.count)).collect()
}

fn after(milliseconds: u64) -> Time {
    Time::ZERO + Duration::from_millis(milliseconds)
}

#[test]
fn each_row_holds_the_value_of_a_script() {
    let rules = vec![Rule { kind: E164, ..final_rule("44", &[4, 3]) }];
    let (mut bench, mut gauge) = (Bench::new(rules), Gauge::default());
    bench.mtp(4, MtpEvent::Pause);
    let other_kind = titled("44").title.map(|title| GlobalTitle {
        kind: TitleKind { translation_type: Some(9), ..E164 },
        ..title
    });
    // Each is a number of class 0 messages from point 2. All but the first two kinds are returned.
    let received = [
        (1, at(1, 6)),
        (2, titled("44")),
        (3, Address { title: other_kind, ..Address::default() }),
        (4, titled("33")),
        (1, at(1, 9)),
    ];
    for (times, called) in received {
        (0..times).for_each(|_| drop(bench.receive(&udt(called, b"x"))));
    }
    bench.receive_octets(2, 0, &[9]);
    let as_returned = Purpose::Returned(ReturnCause::SUBSYSTEM_FAILURE);
    bench.receive(&Unitdata { purpose: as_returned, ..udt(at(1, 6), b"x") });
    // These fail here, and only their sender is told.
    bench.send(at(4, 6), b"x");
    bench.send(at(1, 7), b"x");
    let lost = encoded(Variant::Itu, &Unitdata { calling: at(1, 6), ..udt(at(3, 6), b"x") });
    bench.act(|sccp, now, log| sccp.undelivered(now, pc(3), &lost, log));

    gauge.follow(Time::ZERO, bench.sccp.counts());
    let failures =
        [("7.1", 3), ("7.2", 4), ("7.3", 1), ("7.4", 1), ("7.5", 1), ("7.7", 1), ("7.8", 1)];
    assert_eq!(events(&gauge), failures.map(|(row, count)| (0, row, count)));
    let totals = gauge.totals(Time::ZERO, bench.sccp.counts());
    let total = |row: &str, object: &str| totals[&(row.parse().unwrap(), object.into())];
    failures.iter().for_each(|&(row, count)| assert_eq!(total(row, ""), count, "{row}"));
    let values = [("7.6", ""), ("7.9", ""), ("9.1", ""), ("9.2", ""), ("9.4", ""), ("9.5", "")];
    assert_eq!(values.map(|(row, object)| total(row, object)), [0, 0, 8, 1, 4, 9]);
    assert_eq!([total("9.7", "class 0"), total("9.7", "class 1")], [11, 0]);
    assert_eq!([total("9.6", "class 0"), total("9.8", "pc 3 ssn 6")], [2, 2]);
    // 12 came, 2 were the user's, and 8 were returns.
    assert_eq!(total("9.3", ""), 22);
}

#[test]
fn a_flood_of_failures_gives_an_indicator_a_second() {
    let (mut bench, mut gauge) = (Bench::new(vec![]), Gauge::default());
    for now in [0, 10, 20, 30] {
        bench.receive_octets(2, 0, &[9]);
        gauge.follow(after(now), bench.sccp.counts());
    }
    assert_eq!(gauge.deadline(), Some(after(1000)));
    gauge.follow(after(1000), bench.sccp.counts());
    assert_eq!(events(&gauge), [(0, "7.8", 1), (1000, "7.8", 3)]);
    assert_eq!(gauge.deadline(), None);
}

#[test]
fn sccp_is_unavailable_while_it_has_no_mtp() {
    let mut gauge = Gauge::default();
    for (now, failure) in [(100, None), (1000, Some("gone")), (2000, Some("still")), (3000, None)] {
        gauge.set_failure(after(now), failure);
    }
    assert_eq!(events(&gauge), [(100, "8.4", 1), (1000, "8.1", 1), (3000, "8.4", 1)]);
    let totals = gauge.totals(after(9000), &Counts::default());
    assert_eq!(totals[&(Row::SccpUnavailable, String::new())], 2100);
}

#[test]
fn withdrawals_and_other_failures_are_indicated() {
    let (mut bench, mut gauge) = (Bench::new(vec![rule("44", &[3])]), Gauge::default());
    let worn_out = Unitdata { form: Form::Extended, hop_counter: 1, ..udt(titled("44"), b"x") };
    bench.receive(&worn_out);
    let ask = |sccp: &mut Sccp, now, log: &mut Log| sccp.request_withdrawal(now, 6, log).unwrap();
    for _ in 0..2 {
        bench.act(ask);
        bench.expire(30);
    }
    bench.act(ask);
    bench.scmg(3, "05 06 0100 00");
    gauge.follow(Time::ZERO, bench.sccp.counts());
    assert_eq!(events(&gauge), [(0, "7.9", 1), (0, "8.6", 1), (0, "8.7", 2)]);
}
