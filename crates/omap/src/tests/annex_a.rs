//! One point against the octets of Annex A, written out here from the figures.

use rand::Rng;
use ss7lab_sccp::{Address, Message, MtpEvent, Purpose, Unitdata};
use ss7lab_types::{Time, Variant};

use super::{D, faults, order, outcomes, pc, routes, seeds, settings};
use crate::{Event, Failure, Fault, Faults, Operation, Stack, Standing, Subject};

const INITIATOR: u32 = 0x0102;
const STP: u32 = 0x0a0b;
const DESTINATION: u32 = 0x0304;

/// Figure A-3: to 0x0304 from 0x0102, with a trace and N = 5.
const A3: &str = "6230 4804 11223344 6c28 a126 020109 020107 301e 06050011861b00 04020403 810101
    a20e 300c 80020201 810101 820105 a300";
/// Figure A-4: a success through 0x0a0b and 0x0c0d.
const A4: &str = "622c 4804 55667788 6c24 a122 020101 020100 301a 06050011861b00 04020403 800102
    a20a a008 04020b0a 04020d0c";
/// Figure A-5 with its lengths mended, up to the failure string.
const A5: &str = "641e 4904 TID 6c16 a314 0201ID 020103 300c 800101 a107 800201";

fn octets(text: &str) -> Vec<u8> {
    hex::decode(text.replace([' ', '\n'], "")).unwrap()
}

fn a5(transaction: &str, id: &str, bits: &str, sent: &str) -> String {
    format!("{}{bits} 8101{sent}", A5.replace("TID", transaction).replace("ID", id))
}

fn element(tag: &str, contents: &str) -> String {
    format!("{tag}{:02x}{contents}", octets(contents).len())
}

fn begin(operation: &str, parameter: &str) -> String {
    let invoke = element("a1", &format!("020109 0201{operation} {parameter}"));
    element("62", &format!("480411223344 {}", element("6c", &invoke)))
}

fn mrvt(argument: &str) -> String {
    let argument = element("a2", &element("30", argument));
    begin("07", &element("30", &format!("06050011861b00 04020403 810101 {argument}")))
}

fn end(transaction: &str, component: &str) -> String {
    element("64", &format!("4904{transaction} {}", element("6c", component)))
}

struct Point(Stack);

impl Point {
    fn new(here: u32, routes: &[(u32, u32)]) -> Self {
        let mut stack = Stack::new(settings(here, here == STP), Vec::new());
        for &(to, via) in routes {
            stack.routes.entry(pc(to)).or_default().push(pc(via));
            stack.handle_mtp(Time::ZERO, pc(to), MtpEvent::Resume);
        }
        Self(stack)
    }

    fn stp() -> Self {
        Self::new(STP, &[(INITIATOR, INITIATOR), (DESTINATION, DESTINATION)])
    }

    /// An initiator whose MRVT is out, and the ID of its transaction.
    fn initiator() -> (Self, String) {
        let mut point = Self::new(INITIATOR, &[(STP, STP), (DESTINATION, STP)]);
        point.0.start(Time::ZERO, order(Subject::Destination(pc(DESTINATION)), 5)).unwrap();
        let [(STP, sent)] = &point.sent()[..] else { panic!() };
        let transaction = hex::encode(&sent[4..8]);
        assert_eq!(
            *sent,
            octets(&A3.replace("11223344", &transaction).replace("020109", "020101"))
        );
        (point, transaction)
    }

    fn give(&mut self, opc: u32, message: &str) -> Vec<(u32, Vec<u8>)> {
        self.give_octets(opc, &octets(message));
        self.sent()
    }

    fn give_octets(&mut self, opc: u32, data: &[u8]) {
        let address = Address { route_on_ssn: true, ssn: Some(4), ..Address::default() };
        let purpose = Purpose::Data { in_sequence: false, return_on_error: false };
        let mut unit = Vec::new();
        Unitdata::plain(purpose, address, address, data).encode(Variant::Itu, &mut unit).unwrap();
        self.0.receive(Time::ZERO, pc(opc), 0, &unit);
    }

    fn sent(&mut self) -> Vec<(u32, Vec<u8>)> {
        let tcap = |unit: &[u8]| match Message::decode(Variant::Itu, unit).unwrap() {
            Message::Unitdata(message) => message.data.to_vec(),
            Message::Connection(_) => panic!(),
        };
        self.0
            .outputs
            .transfers
            .drain(..)
            .map(|(dpc, _, unit)| (dpc.value(), tcap(&unit)))
            .collect()
    }
}

#[test]
fn an_initiator_sends_figure_a3_and_reads_figure_a4() {
    let (mut point, transaction) = Point::initiator();
    assert_eq!(point.give(DESTINATION, A4), []);
    assert_eq!(point.give(STP, &end(&transaction, "a203020101")), []);
    point.0.handle_deadline(Time::ZERO + D);
    let outcome = outcomes(&mut point.0).remove(0);
    assert_eq!(outcome.standing, Standing::Success);
    assert_eq!(routes(&outcome), [vec![INITIATOR, STP, 0x0c0d, DESTINATION]].into());
}

#[test]
fn a_destination_sends_figure_a4_and_then_a_result() {
    let mut point = Point::new(DESTINATION, &[(INITIATOR, 0x0c0d), (0x0c0d, 0x0c0d)]);
    let sent = point.give(0x0c0d, &mrvt("80020201 810101 820105 a308 04020b0a 04020d0c"));
    let mrvr = octets(&A4.replace("55667788", &hex::encode(&sent[0].1[4..8])));
    assert_eq!(sent, [(INITIATOR, mrvr), (0x0c0d, octets(&end("11223344", "a203020109")))]);
}

#[test]
fn a_failure_is_figure_a5() {
    let sent = Point::new(STP, &[(INITIATOR, INITIATOR)]).give(INITIATOR, A3);
    assert!(sent[0].1.ends_with(&octets("04020403 800102 a202 8300")));
    assert_eq!(sent[1], (INITIATOR, octets(&a5("11223344", "09", "20", "01"))));
    let sent = Point::new(DESTINATION, &[(STP, STP)]).give(STP, A3);
    assert_eq!(sent, [(STP, octets(&a5("11223344", "09", "04", "00")))]);
}

#[test]
fn each_bit_of_figure_a5_is_read_as_its_failure() {
    use Fault::*;
    let bits = [
        ("80", Loop),
        ("40", ExcessiveLength),
        ("20", UnknownDestination),
        ("10", Inaccessible),
        ("08", LocalConditions),
        ("04", UnknownInitiator),
        ("02", TimerExpired),
        ("01", Unspecified),
    ];
    for (bits, fault) in bits {
        let (mut point, transaction) = Point::initiator();
        point.give(STP, &a5(&transaction, "01", bits, "01"));
        point.0.handle_deadline(Time::ZERO + D);
        let outcome = outcomes(&mut point.0).remove(0);
        assert_eq!(
            (outcome.standing, faults(&outcome)),
            (Standing::Failure, [(fault, STP)].into())
        );
    }
}

#[test]
fn each_result_of_an_mrvr_has_the_tag_of_its_table() {
    use Fault::*;
    for (information, fault, points) in [
        ("a104 04020700", Loop, vec![pc(7)]),
        ("a204 04020700", ExcessiveLength, vec![pc(7)]),
        ("8300", UnknownDestination, vec![]),
        ("8402 0700", Inaccessible, vec![pc(7)]),
        ("8500", LocalConditions, vec![]),
        ("8602 0700", UnknownInitiator, vec![pc(7)]),
        ("a704 04020700", TimerExpired, vec![pc(7)]),
    ] {
        let fields = format!("06050011861b00 04020403 800102 {}", element("a2", information));
        let parameter = octets(&element("30", &fields));
        let report = crate::Report::of(fault, points);
        let mrvr = Operation::Mrvr { destination: pc(DESTINATION), report };
        assert_eq!(mrvr.encode(Variant::Itu), parameter);
        assert_eq!(Operation::decode(Variant::Itu, 0, &parameter), Ok(mrvr));
    }
}

#[test]
fn wide_point_codes_have_three_octets() {
    let parameter = octets("3013 06050011861b00 0403030201 800102 a2028300");
    let decoded = Operation::decode(Variant::Ansi, 0, &parameter).unwrap();
    assert!(matches!(decoded, Operation::Mrvr { destination, .. } if destination == pc(0x010203)));
    assert_eq!(decoded.encode(Variant::China), parameter);
    assert!(Operation::decode(Variant::Itu, 0, &parameter).is_err());
}

#[test]
fn a_failure_in_the_form_of_figure_6_is_read_too() {
    let failure = Failure::decode(&octets("3010 a003020102 a109 3007 80020182 8101ff"));
    let faults = Faults(0x82 << 56);
    assert_eq!(failure, Ok(Failure { partial: true, faults, reported: true }));
}

#[test]
fn extra_fields_are_dropped_and_spare_bits_are_sent_on() {
    let mut point = Point::stp();
    let sent = point.give(INITIATOR, &mrvt("800202c1 8101ff 9f2001aa 820105 a304 04020780 8c00"));
    assert!(sent[0].1.ends_with(&octets("3014 800202c1 810101 820105 a308 04020780 04020b0a")));
    let failure = element("30", "800101 a10a 8003008180 810101 8200 8501aa");
    let error = element("a3", &format!("020101 020103 {failure}"));
    let sent = point.give(DESTINATION, &end(&hex::encode(&sent[0].1[4..8]), &error));
    assert!(sent[0].1.ends_with(&octets("300d 800101 a108 8003078180 810101")), "{sent:02x?}");
}

#[test]
fn what_cannot_be_carried_out_gets_its_reject_or_error() {
    let mistyped = "a406 020109 810102";
    let action = |fields: &str| begin("07", &element("30", fields));
    for (message, component) in [
        (begin("08", ""), "a406 020109 810101"),
        (begin("07", ""), mistyped),
        (begin("00", "3000"), mistyped),
        (begin("07", "3003 060500"), mistyped),
        (mrvt("80020201 810101 820105"), mistyped),
        (mrvt("800102 810101 820105 a300"), mistyped),
        (mrvt("80020201 8100 820105 a300"), mistyped),
        (mrvt("80020201 810101 820105 a303 020107"), mistyped),
        (mrvt("80020201 810101 8201ff a300"), "a309 020109 020105 8201ff"),
        (action("06022a03 04020403 810101"), "a30a 020109 020100 06022a03"),
        (action("06050011861b00 04020403 810109"), "a309 020109 020106 020109"),
        ("620b 480411223344 6c03 a90100".into(), "a405 0500 800100"),
    ] {
        let mut point = Point::stp();
        let expected = [(INITIATOR, octets(&end("11223344", component)))];
        assert_eq!(point.give(INITIATOR, &message), expected, "{message}");
        assert!(point.0.is_idle());
    }
}

#[test]
fn nothing_but_a_last_result_is_taken_for_a_success() {
    let components = ["", "a703020101", "a203020102", "a406020101810101", "a306020101020100"];
    for component in components {
        let (mut point, transaction) = Point::initiator();
        point.give(STP, &end(&transaction, component));
        point.0.handle_deadline(Time::ZERO + D * 6);
        let outcome = outcomes(&mut point.0).remove(0);
        assert_eq!(faults(&outcome), [(Fault::TimerExpired, STP)].into(), "{component}");
    }
}

#[test]
fn a_reported_fault_outweighs_an_acknowledged_success() {
    let (mut point, transaction) = Point::initiator();
    point.give(STP, &A4.replace("a008", "a108"));
    point.give(STP, &end(&transaction, "a203020101"));
    point.0.handle_deadline(Time::ZERO + D * 6);
    assert_eq!(faults(&outcomes(&mut point.0)[0]), [(Fault::Loop, STP)].into());
}

#[test]
fn t1_loses_d_at_each_hop_and_a_late_answer_is_ignored() {
    assert_eq!(Point::initiator().0.0.deadline(), Some(Time::ZERO + D * 6));
    for (crossed, hops) in [("a300", 5), ("a304 04020201", 5), ("a308 04020700 04020800", 3)] {
        let mut point = Point::stp();
        let sent = point.give(INITIATOR, &mrvt(&format!("80020201 810100 820105 {crossed}")));
        assert_eq!(point.0.deadline(), Some(Time::ZERO + D * hops));
        point.0.handle_deadline(Time::ZERO + D * hops);
        let answers = point.sent();
        assert!(answers[0].1.ends_with(&octets("a704 04020403")));
        assert_eq!(answers[1].1, octets(&a5("11223344", "09", "02", "01")));
        let late = end(&hex::encode(&sent[0].1[4..8]), "a203020101");
        assert_eq!(point.give(DESTINATION, &late), []);
        assert!(point.0.is_idle());
    }
}

#[test]
fn only_an_unknown_destination_in_our_table_calls_for_a_test_and_only_once() {
    let mut point = Point::new(INITIATOR, &[(STP, STP), (DESTINATION, STP)]);
    let unknown =
        |to| begin("00", &element("30", &format!("06050011861b00 0402{to} 800102 a2028300")));
    for message in [A4.into(), unknown("0909"), unknown("0403"), unknown("0403")] {
        assert_eq!(point.give(STP, &message), []);
    }
    let expected = Event::Unexpected { from: pc(STP), destination: pc(DESTINATION) };
    let [Event::Reported { from, findings }, due] = &point.0.outputs.events[..] else { panic!() };
    assert_eq!(findings[0].detail, format!("point {STP} has no route to 2313, or is not an STP"));
    assert_eq!((*from, due), (pc(STP), &expected));
    assert!(point.0.is_idle());
}

#[test]
fn an_initiator_that_is_an_stp_counts_towards_n_in_a_trace() {
    // Figure A-4 lists two STPs, and neither is this one.
    for (threshold, found) in [(3, None), (2, Some(Fault::ExcessiveLength))] {
        let settings = settings(INITIATOR, true);
        let mut point = Point(Stack::new(settings, Vec::new()));
        for to in [STP, DESTINATION] {
            point.0.routes.insert(pc(to), vec![pc(STP)]);
            point.0.handle_mtp(Time::ZERO, pc(to), MtpEvent::Resume);
        }
        point.0.start(Time::ZERO, order(Subject::Destination(pc(DESTINATION)), threshold)).unwrap();
        let transaction = hex::encode(&point.sent()[0].1[4..8]);
        point.give(DESTINATION, A4);
        point.give(STP, &end(&transaction, "a203020101"));
        point.0.handle_deadline(Time::ZERO + D);
        assert_eq!(outcomes(&mut point.0)[0].findings.first().map(|it| it.fault), found);
    }
}

#[test]
fn damaged_messages_leave_nothing_open() {
    for (_, mut rng) in seeds() {
        let (mut point, transaction) = Point::initiator();
        for message in [A3, A4, &a5(&transaction, "01", "80", "01")] {
            let mut message = octets(message);
            for _ in 0..rng.random_range(1..4) {
                let index = rng.random_range(0..message.len());
                message[index] = rng.random();
            }
            point.give_octets(STP, &message);
        }
        point.0.handle_deadline(Time::ZERO + D * 300);
        assert!(point.0.is_idle());
        assert_eq!(outcomes(&mut point.0).len(), 1);
    }
}
