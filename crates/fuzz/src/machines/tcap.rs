//! TCAP on SCCP, with translation, segmentation and management.

use ss7lab_sccp::MtpEvent::*;
use ss7lab_sccp::{Address, Event, Quality, Rewrite, Rule, Subsystem};
use ss7lab_tcap::{
    Class, Code, Component, Details, DialogueId, Indication, Node, Primitive, Problem, ProblemType,
    Refusal, Request, RequestError, Settings, Sink, Submitted, ber,
};
use ss7lab_types::{PointCode, Time, Variant};

use super::script::{self, Step};
use super::{End, Pair, SECOND, choose, points};
use crate::examples::user_parts::{SSN, sccp, titled, udt};
use crate::examples::{pc, transactions, written};

const MAX_DIALOGUES: u32 = 4;

#[derive(Default)]
struct Output {
    sent: Vec<Vec<u8>>,
    /// That of the latest begin.
    offered: DialogueId,
    parameter: Vec<u8>,
    is_busy: bool,
}

impl Sink for Output {
    fn transfer(&mut self, _: PointCode, _: u8, data: &[u8]) {
        assert!(ss7lab_sccp::Message::decode(Variant::Itu, data).is_ok());
        self.sent.push(data.into());
    }

    fn indicate(&mut self, _: u8, dialogue: DialogueId, indication: Indication<'_>) {
        match indication {
            Indication::Begin(_) => self.offered = dialogue,
            Indication::Component(Component::Invoke { parameter, .. }) => {
                self.parameter = parameter.into();
            }
            _ => {}
        }
    }

    fn event(&mut self, _: Event) {}

    fn is_busy(&self, _: u8) -> bool {
        self.is_busy
    }
}

struct Point {
    node: Node,
    peer: PointCode,
    out: Output,
}

/// A title leads to the point of its first digit, after any 9.
pub(super) fn rules() -> Vec<Rule> {
    let rule = |(prefix, to, strip): (&str, u8, u8)| Rule {
        prefix: prefix.parse().expect("they are digits"),
        to: vec![pc(to)],
        route_on_ssn: to == 1,
        rewrite: Rewrite { strip, ..Rewrite::default() },
        ..Rule::default()
    };
    [("1", 1, 0), ("2", 2, 0), ("91", 1, 1), ("92", 2, 1)].map(rule).into()
}

/// It needs three segments.
fn long_parameter() -> Vec<u8> {
    written(|out| ber::write(out, ber::SEQUENCE, &[5; 600]))
}

impl Point {
    fn new(side: u8) -> Self {
        let (own, peer) = points(side);
        let sccp = ss7lab_sccp::Settings {
            variant: Variant::Itu,
            pc: own,
            rules: rules(),
            subsystems: vec![Subsystem { ssn: SSN, replica: Some(peer) }],
            concerned: vec![peer],
            status_test_interval: 10 * SECOND,
            withdrawal_timeout: 10 * SECOND,
            reassembly_timeout: 10 * SECOND,
        };
        let tcap = Settings {
            max_dialogues: MAX_DIALOGUES,
            dialogue_timeout: 30 * SECOND,
            reject_timeout: SECOND,
            first_transaction: 0,
        };
        Self { node: Node::new(sccp, tcap), peer, out: Output::default() }
    }

    fn begin(&self) -> Primitive {
        Primitive::Begin(Address::of_subsystem(Variant::Itu, self.peer, SSN))
    }

    /// With `choice` 0, it has the long parameter in an invoke.
    fn ask(&mut self, now: Time, primitive: Primitive, choice: u8) -> Result<(), RequestError> {
        use Class::*;
        let (id, code, long) = (1 + (choice / 128) as i8, Code::Local(7), long_parameter());
        let components = [
            Component::Invoke { id, linked: None, operation: code, parameter: &long },
            Component::Invoke { id, linked: None, operation: code, parameter: &[] },
            Component::Invoke { id, linked: Some(1), operation: code, parameter: &[] },
            Component::Result { id, last: choice < 200, operation: None, parameter: &[] },
            Component::Error { id, code, parameter: &[] },
            Component::Reject { id: Some(id), problem: Problem(ProblemType::Result, 2) },
        ];
        let class = choose(&[SuccessOrFailure, FailureOnly, SuccessOnly, Nothing], choice / 32);
        let submit = |&component| Submitted { component, class, timeout: 5 * SECOND };
        let submitted = components.get(usize::from(choice % 7)).map(submit);
        let has_context = matches!(primitive, Primitive::Begin(_)) && choice & 2 == 2;
        let request = Request {
            dialogue: choose(&[DialogueId(1), DialogueId(2), self.out.offered], choice),
            primitive,
            quality: Some(Quality { return_on_error: choice & 1 == 1, ..Quality::default() }),
            details: Details { context: has_context.then(transactions::context), information: &[] },
            components: submitted.as_slice(),
            ..Request::default()
        };
        self.node.request(now, SSN, &request, &mut self.out)
    }
}

impl End for Point {
    fn act(&mut self, now: Time, Step { action, argument, octets }: Step<'_>) {
        use Primitive::*;
        let (begin, Self { node, peer, out }) = (self.begin(), &mut *self);
        let called = titled(choose(&["1", "2", "912", "92", "7"], argument));
        match (action, argument % 8) {
            (0, 0) => node.unbind(now, SSN, out),
            (0, _) => node.bind(now, SSN, None, out),
            (1, 0) => node.set_in_service(now, SSN, false, out),
            (1, 1..3) => _ = node.request_withdrawal(now, SSN, out),
            (1, 3..5) => _ = node.grant_withdrawal(now, SSN, out),
            (1, busy) => out.is_busy = busy == 5,
            (2, event) => {
                let events = [Pause, Congestion, UserUnavailable];
                let event = events.get(usize::from(event)).copied().unwrap_or(Resume);
                node.handle_mtp(now, *peer, event, out);
            }
            (3, _) => node.undelivered(now, *peer, octets, out),
            (4..7, _) => _ = self.ask(now, begin, argument),
            (7, _) => _ = self.ask(now, Begin(called), argument),
            (8..13, _) => _ = self.ask(now, Continue, argument),
            (_, ending) => {
                let refusal = Abort(Some(Refusal::ContextNotSupported));
                let others =
                    [End, PrearrangedEnd, Abort(None), refusal, Cancel(1), Unidirectional(called)];
                _ = self.ask(now, choose(&others, ending), argument);
            }
        }
    }

    fn receive(&mut self, now: Time, message: &[u8]) {
        self.node.receive(now, self.peer, 0, message, &mut self.out);
    }

    fn sent(&mut self, _: Time) -> Vec<Vec<u8>> {
        assert!(self.node.open_dialogues() <= MAX_DIALOGUES as usize);
        std::mem::take(&mut self.out.sent)
    }

    fn deadline(&self) -> Option<Time> {
        self.node.deadline()
    }

    fn handle_deadline(&mut self, now: Time) {
        self.node.handle_deadline(now, &mut self.out);
    }
}

pub(crate) fn messages() -> Vec<Vec<u8>> {
    let transactions = transactions::tcap().into_iter().map(|message| udt(SSN, &message));
    transactions.chain(sccp(Variant::Itu, SSN)).collect()
}

pub(crate) fn check(input: &[u8]) {
    let mut pair = Pair::new(Point::new);
    let recover = |pair: &mut Pair<Point>| {
        pair.both(|Point { node, peer, out }, now| {
            out.is_busy = false;
            node.handle_mtp(now, *peer, Resume, out);
            node.bind(now, SSN, None, out);
        });
        pair.run(60 * SECOND);
    };
    recover(&mut pair);
    pair.play(script::read(input).1);
    recover(&mut pair);
    pair.both(|point, now| {
        assert_eq!(point.node.open_dialogues(), 0);
        point.out.parameter.clear();
        assert_eq!(point.ask(now, point.begin(), 0), Ok(()));
    });
    pair.run(SECOND);
    pair.both(|point, _| assert_eq!(point.out.parameter, long_parameter()));
}
