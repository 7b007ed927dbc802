mod abnormal;
mod codec;
mod dialogues;
mod guidelines;
mod mishaps;

use std::collections::VecDeque;
use std::time::Duration;

use ss7lab_sccp::{self as sccp, Address, Event, MtpEvent, Purpose, Unitdata};
use ss7lab_seeded::seeded;
use ss7lab_types::{PointCode, Time, Variant};

use crate::Primitive::{Abort, Cancel, Continue, End, PrearrangedEnd};
use crate::*;

const SSN: u8 = 6;
const A: usize = 0;
const B: usize = 1;
/// The dialogue that A begins, as transaction `000000a0`.
const D1: DialogueId = DialogueId(1);
/// The first two that B is offered, as transactions `000000b0` and `000000b1`.
const D2: DialogueId = DialogueId(1 << 32 | 0xb0);
const D3: DialogueId = DialogueId(1 << 32 | 0xb1);

/// The parts of the result in example E1 of Q.775.
const P1: &[u8] = &[0x04, 1, 1];
const P2: &[u8] = &[0x04, 1, 2];
const P3: &[u8] = &[0x04, 1, 3];

/// Reads hex in which `TAG(...)` stands for an element with the short form of length.
fn hex(text: &str) -> Vec<u8> {
    let (mut octets, mut open) = (Vec::new(), Vec::new());
    let mut characters = text.chars().filter(|character| !character.is_whitespace());
    while let Some(character) = characters.next() {
        match character {
            '(' => open.push(octets.len()),
            ')' => {
                let start = open.pop().unwrap();
                octets.insert(start, (octets.len() - start) as u8);
            }
            high => {
                let pair = format!("{high}{}", characters.next().unwrap());
                octets.push(u8::from_str_radix(&pair, 16).unwrap());
            }
        }
    }
    octets
}

fn pc(end: usize) -> PointCode {
    PointCode::new(end as u32 + 1).unwrap()
}

fn address(end: usize) -> Address {
    Address::of_subsystem(Variant::Itu, pc(end), SSN)
}

fn begin() -> Primitive {
    Primitive::Begin(address(B))
}

fn submit(component: Component<'_>) -> Submitted<'_> {
    Submitted { component, class: Class::default(), timeout: Duration::from_secs(10) }
}

fn linked(id: i8, linked: impl Into<Option<i8>>) -> Submitted<'static> {
    let (linked, operation) = (linked.into(), Code::Local(7));
    submit(Component::Invoke { id, linked, operation, parameter: &[] })
}

fn invoke(id: i8) -> Submitted<'static> {
    linked(id, None)
}

fn part(id: i8, last: bool, parameter: &[u8]) -> Submitted<'_> {
    submit(Component::Result { id, last, operation: Some(Code::Local(7)), parameter })
}

fn result(id: i8) -> Submitted<'static> {
    part(id, true, &[])
}

fn reject(id: i8, kind: ProblemType, code: u8) -> Submitted<'static> {
    submit(Component::Reject { id: Some(id), problem: Problem(kind, code) })
}

#[derive(Default)]
struct Log {
    sent: VecDeque<(u8, Vec<u8>)>,
    told: Vec<String>,
    ssn: u8,
    dialogue: DialogueId,
    busy: bool,
}

impl Sink for Log {
    fn transfer(&mut self, _: PointCode, sls: u8, data: &[u8]) {
        self.sent.push_back((sls, data.into()));
    }

    fn indicate(&mut self, ssn: u8, dialogue: DialogueId, indication: Indication<'_>) {
        (self.ssn, self.dialogue) = (ssn, dialogue);
        self.told.push(show(indication));
    }

    fn event(&mut self, _: Event) {}

    fn is_busy(&self, _: u8) -> bool {
        self.busy
    }
}

fn show(indication: Indication<'_>) -> String {
    let with = |name: &str, octets: &[u8]| {
        octets
            .iter()
            .fold(format!("{name} "), |text, octet| format!("{text}{octet:02x}"))
            .trim()
            .into()
    };
    let detailed = |name: &str, Details { context, information }| match context {
        Some(context) => with(&format!("{name} {context}"), information),
        None => with(name, information),
    };
    let id = |id: Option<i8>| id.map_or("-".into(), |id| id.to_string());
    match indication {
        Indication::Unidirectional(opening) => detailed("UNI", opening.details),
        Indication::Begin(opening) => detailed("BEGIN", opening.details),
        Indication::Continue(_, details) => detailed("CONTINUE", details),
        Indication::End(_, details) => detailed("END", details),
        Indication::UserAbort(None, details) => detailed("U-ABORT", details),
        Indication::UserAbort(Some(refusal), details) => detailed(&format!("{refusal:?}"), details),
        Indication::ProviderAbort(AbortReason::Transaction { cause, by_peer }) => {
            format!("P-ABORT {}{}", cause.0, if by_peer { " by peer" } else { "" })
        }
        Indication::ProviderAbort(reason) => format!("P-ABORT {reason:?}"),
        Indication::Notice(_, cause) => format!("NOTICE {cause}"),
        Indication::LocalCancel(id) => format!("L-CANCEL {id}"),
        Indication::LocalReject(it, Problem(kind, code)) => {
            format!("L-REJECT {} {kind:?} {code}", id(it))
        }
        Indication::Component(component) => match component {
            Component::Invoke { id, linked: Some(linked), .. } => {
                format!("INVOKE {id} on {linked}")
            }
            Component::Invoke { id, parameter, .. } => with(&format!("INVOKE {id}"), parameter),
            Component::Result { id, last, parameter, .. } => {
                with(&format!("RESULT-{} {id}", if last { "L" } else { "NL" }), parameter)
            }
            Component::Error { id, .. } => format!("U-ERROR {id}"),
            Component::Reject { id: it, problem } => {
                let source = if problem.is_the_users() { "U" } else { "R" };
                format!("{source}-REJECT {} {:?} {}", id(it), problem.0, problem.1)
            }
        },
    }
}

/// Points A and B, with the messages between them in the test's hands.
struct Pair {
    nodes: [Node; 2],
    logs: [Log; 2],
    now: Time,
}

impl Pair {
    fn new() -> Self {
        let mut nodes = [A, B].map(|end| {
            let minute = Duration::from_secs(60);
            let sccp = sccp::Settings {
                variant: Variant::Itu,
                pc: pc(end),
                rules: vec![],
                subsystems: vec![],
                concerned: vec![],
                status_test_interval: minute,
                withdrawal_timeout: minute,
                reassembly_timeout: minute,
            };
            let (reject_timeout, first_transaction) = (Duration::from_secs(2), [0xa0, 0xb0][end]);
            Node::new(
                sccp,
                Settings {
                    max_dialogues: 3,
                    dialogue_timeout: minute,
                    reject_timeout,
                    first_transaction,
                },
            )
        });
        for (end, node) in nodes.iter_mut().enumerate() {
            node.handle_mtp(Time::ZERO, pc(1 - end), MtpEvent::Resume, &mut Log::default());
            node.bind(Time::ZERO, SSN, None, &mut Log::default());
        }
        Self { nodes, logs: Default::default(), now: Time::ZERO }
    }

    /// A has begun with operation 1 of this class, and B has continued.
    fn active(class: Class) -> Self {
        let mut pair = Self::new();
        assert_eq!(
            pair.say(A, D1, begin(), &[Submitted { class, ..invoke(1) }]),
            "BEGIN, INVOKE 1"
        );
        assert_eq!(pair.say(B, D2, Continue, &[]), "CONTINUE");
        pair
    }

    fn request(&mut self, end: usize, request: Request<'_>) -> Result<(), RequestError> {
        self.nodes[end].request(self.now, SSN, &request, &mut self.logs[end])
    }

    fn ask(
        &mut self,
        end: usize,
        dialogue: DialogueId,
        primitive: Primitive,
        components: &[Submitted<'_>],
    ) -> Result<(), RequestError> {
        self.request(end, Request { dialogue, primitive, components, ..Request::default() })
    }

    /// Makes a request, carries what it sends, and gives what the other end's user is told.
    fn say(
        &mut self,
        end: usize,
        dialogue: DialogueId,
        primitive: Primitive,
        components: &[Submitted<'_>],
    ) -> String {
        self.ask(end, dialogue, primitive, components).unwrap();
        self.carry(end)
    }

    /// Makes a request, and keeps its message from the other end.
    fn withhold(
        &mut self,
        end: usize,
        dialogue: DialogueId,
        primitive: Primitive,
        components: &[Submitted<'_>],
    ) -> Vec<u8> {
        self.ask(end, dialogue, primitive, components).unwrap();
        let [message] = self.intercept(end).try_into().unwrap();
        message
    }

    fn carry(&mut self, from: usize) -> String {
        while let Some((sls, octets)) = self.logs[from].sent.pop_front() {
            self.nodes[1 - from].receive(
                self.now,
                pc(from),
                sls,
                &octets,
                &mut self.logs[1 - from],
            );
        }
        self.told(1 - from)
    }

    fn told(&mut self, end: usize) -> String {
        std::mem::take(&mut self.logs[end].told).join(", ")
    }

    /// Takes the TCAP messages that an end has sent off the wire.
    fn intercept(&mut self, end: usize) -> Vec<Vec<u8>> {
        let data = |octets: &[u8]| match sccp::Message::decode(Variant::Itu, octets).unwrap() {
            sccp::Message::Unitdata(message) => message.data.to_vec(),
            other => panic!("{other:?}"),
        };
        self.logs[end].sent.drain(..).map(|(_, octets)| data(&octets)).collect()
    }

    /// Gives an end a TCAP message as from the other, and gives what its user is told.
    fn inject(&mut self, end: usize, data: &[u8]) -> String {
        let purpose = Purpose::Data { in_sequence: false, return_on_error: false };
        let mut octets = Vec::new();
        let message = Unitdata::plain(purpose, address(end), address(1 - end), data);
        message.encode(Variant::Itu, &mut octets).unwrap();
        self.logs[1 - end].sent.push_back((0, octets));
        self.carry(1 - end)
    }

    /// Runs one end's timers for a while, and gives what its user is told.
    fn wait(&mut self, end: usize, seconds: u64) -> String {
        self.now += Duration::from_secs(seconds);
        while let Some(due) = self.nodes[end].deadline().filter(|&due| due <= self.now) {
            self.nodes[end].handle_deadline(due, &mut self.logs[end]);
        }
        self.told(end)
    }

    fn open(&self) -> [usize; 2] {
        self.nodes.each_ref().map(Node::open_dialogues)
    }
}
