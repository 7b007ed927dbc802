//! OMAP, TCAP and SCCP in one machine, which is a user of MTP.

use std::collections::VecDeque;
use std::time::Duration;

use rustc_hash::FxHashMap;
use ss7lab_sccp::{self as sccp, Address, MtpEvent, Quality, Sccp, Translation};
use ss7lab_tcap::{self as tcap, Class, Code, Component, DialogueId, Indication, Node, Primitive};
use ss7lab_types::{PointCode, Time, Variant};

use crate::{
    Answer, Circuit, Event, Invoke, Omap, Order, Reply, Request, SSN, Settings, Sink, StartError,
    Tables,
};

pub struct Stack {
    /// For each destination, the adjacent points that lead to it.
    pub routes: FxHashMap<PointCode, Vec<PointCode>>,
    /// By far end and CIC.
    pub circuits: FxHashMap<(PointCode, u16), Circuit>,
    /// For the driver to empty after each call.
    pub outputs: Outputs,
    variant: Variant,
    omap: Omap,
    node: Node,
}

#[derive(Default)]
pub struct Outputs {
    /// MTP-TRANSFER requests: DPC, SLS and data.
    pub transfers: Vec<(PointCode, u8, Vec<u8>)>,
    pub events: Vec<Event>,
    requests: VecDeque<(u64, Request)>,
    told: VecDeque<(u64, Told)>,
}

/// A message from TCAP, with its first component.
enum Told {
    Begin(PointCode, Option<(i8, Option<i64>, Vec<u8>)>),
    /// An end or an abort; then the error code, if it is not a result, and the parameter.
    End(Option<(Option<i64>, Vec<u8>)>),
    Returned,
    Refused,
}

struct View<'a> {
    routes: &'a FxHashMap<PointCode, Vec<PointCode>>,
    circuits: &'a FxHashMap<(PointCode, u16), Circuit>,
    sccp: &'a Sccp,
}

impl Tables for View<'_> {
    fn routes(&self, destination: PointCode) -> &[PointCode] {
        self.routes.get(&destination).map_or(&[], Vec::as_slice)
    }

    fn is_accessible(&self, pc: PointCode) -> bool {
        self.sccp.obstacle(pc, &Address::default()).is_none()
    }

    fn translate(&self, called: &Address) -> Option<Translation<'_>> {
        self.sccp.translate(called).ok()
    }

    fn circuit(&self, far_end: PointCode, cic: u16) -> Option<Circuit> {
        self.circuits.get(&(far_end, cic)).cloned()
    }
}

impl Sink for Outputs {
    fn request(&mut self, dialogue: u64, request: Request) {
        self.requests.push_back((dialogue, request));
    }

    fn event(&mut self, event: Event) {
        self.events.push(event);
    }
}

impl tcap::Sink for Outputs {
    fn transfer(&mut self, dpc: PointCode, sls: u8, data: &[u8]) {
        self.transfers.push((dpc, sls, data.into()));
    }

    fn indicate(&mut self, _: u8, DialogueId(dialogue): DialogueId, indication: Indication<'_>) {
        let told = match indication {
            Indication::Begin(begin) | Indication::Unidirectional(begin) => {
                Told::Begin(begin.opc, None)
            }
            Indication::End(..) | Indication::UserAbort(..) | Indication::ProviderAbort(_) => {
                Told::End(None)
            }
            Indication::Notice(..) => Told::Returned,
            Indication::Component(component) => {
                let last = self.told.back_mut().filter(|(last, _)| *last == dialogue);
                return last.map_or((), |(_, told)| told.add(component));
            }
            Indication::Continue(..) | Indication::LocalReject(..) | Indication::LocalCancel(_) => {
                return;
            }
        };
        self.told.push_back((dialogue, told));
    }

    fn event(&mut self, _: sccp::Event) {}

    fn is_busy(&self, _: u8) -> bool {
        false
    }
}

impl Told {
    fn add(&mut self, component: Component<'_>) {
        match (self, component) {
            (Self::Begin(_, first @ None), Component::Invoke { id, operation, parameter, .. }) => {
                let code = if let Code::Local(code) = operation { Some(code) } else { None };
                *first = Some((id, code, parameter.into()));
            }
            (Self::End(first @ None), Component::Result { last: true, parameter, .. }) => {
                *first = Some((None, parameter.into()));
            }
            (Self::End(first @ None), Component::Error { code: Code::Local(n), parameter, .. }) => {
                *first = Some((Some(n), parameter.into()));
            }
            _ => {}
        }
    }
}

impl Stack {
    pub fn new(settings: Settings, rules: Vec<sccp::Rule>) -> Self {
        let (Settings { variant, pc, .. }, long) = (&settings, Duration::from_hours(1));
        let sccp = sccp::Settings {
            variant: *variant,
            pc: *pc,
            rules,
            subsystems: Vec::new(),
            concerned: Vec::new(),
            status_test_interval: long,
            withdrawal_timeout: long,
            reassembly_timeout: long,
        };
        let tcap = tcap::Settings {
            max_dialogues: u32::MAX,
            dialogue_timeout: long,
            reject_timeout: long,
            first_transaction: 0,
        };
        let (mut node, mut outputs) = (Node::new(sccp, tcap), Outputs::default());
        node.bind(Time::ZERO, SSN, None, &mut outputs);
        let (routes, circuits) = Default::default();
        Self { routes, circuits, outputs, variant: *variant, node, omap: Omap::new(settings) }
    }

    /// Whether no test and no dialogue is in progress.
    pub fn is_idle(&self) -> bool {
        self.omap.tests_in_progress() + self.node.open_dialogues() == 0
    }

    pub fn start(&mut self, now: Time, order: Order) -> Result<(), StartError> {
        let started = self.above(|omap, view, outputs| omap.start(now, order, view, outputs));
        self.settle(now);
        started
    }

    /// MTP-TRANSFER indication.
    pub fn receive(&mut self, now: Time, opc: PointCode, sls: u8, data: &[u8]) {
        self.node.receive(now, opc, sls, data, &mut self.outputs);
        self.settle(now);
    }

    pub fn handle_mtp(&mut self, now: Time, pc: PointCode, event: MtpEvent) {
        self.node.handle_mtp(now, pc, event, &mut self.outputs);
    }

    /// The OPC and the DPC of a message that MTP has no route for.
    pub fn handle_unknown_destination(&mut self, now: Time, label: (PointCode, PointCode)) {
        self.above(|omap, view, outputs| {
            omap.handle_unknown_destination(now, label, view, outputs)
        });
        self.settle(now);
    }

    /// OMAP's timers end every dialogue before TCAP's would.
    pub fn deadline(&self) -> Option<Time> {
        self.omap.deadline()
    }

    pub fn handle_deadline(&mut self, now: Time) {
        self.omap.handle_deadline(now, &mut self.outputs);
        self.settle(now);
    }

    fn above<T>(&mut self, action: impl FnOnce(&mut Omap, &View<'_>, &mut Outputs) -> T) -> T {
        let view = View { routes: &self.routes, circuits: &self.circuits, sccp: self.node.sccp() };
        action(&mut self.omap, &view, &mut self.outputs)
    }

    fn settle(&mut self, now: Time) {
        loop {
            if let Some((dialogue, request)) = self.outputs.requests.pop_front() {
                self.pass_down(now, dialogue, &request);
            } else if let Some((dialogue, told)) = self.outputs.told.pop_front() {
                self.pass_up(now, dialogue, &told);
            } else {
                return;
            }
        }
    }

    fn pass_up(&mut self, now: Time, dialogue: u64, told: &Told) {
        self.above(|omap, view, outputs| {
            let answer =
                match told {
                    Told::Begin(opc, invoke) => {
                        let invoke = invoke.as_ref().map(|&(id, operation, ref parameter)| {
                            Invoke { id, operation, parameter }
                        });
                        return omap.handle_begin(now, (dialogue, *opc), invoke, view, outputs);
                    }
                    Told::End(Some((None, parameter))) => Answer::Result(parameter),
                    Told::End(Some((Some(code), parameter))) => {
                        Answer::Error { code: *code, parameter }
                    }
                    Told::End(None) => Answer::Invalid,
                    Told::Returned => Answer::Returned,
                    Told::Refused => Answer::Refused,
                };
            omap.handle_answer(now, dialogue, answer, view, outputs);
        });
    }

    fn pass_down(&mut self, now: Time, dialogue: u64, request: &Request) {
        let (primitive, component, timeout) = match request {
            Request::Begin { to, operation, parameter, timeout } => {
                let operation = Code::Local(*operation);
                let invoke = Component::Invoke { id: 1, linked: None, operation, parameter };
                let called = Address::of_subsystem(self.variant, *to, SSN);
                (Primitive::Begin(called), Some(invoke), *timeout)
            }
            Request::End(reply) => (Primitive::End, reply.as_ref().map(component), None),
            Request::PrearrangedEnd => (Primitive::PrearrangedEnd, None, None),
        };
        let class = if timeout.is_some() { Class::SuccessOrFailure } else { Class::Nothing };
        let quality = Some(Quality { return_on_error: timeout.is_some(), ..Quality::default() });
        let timeout = timeout.unwrap_or_default();
        let submitted = component.map(|component| tcap::Submitted { component, class, timeout });
        let request = tcap::Request {
            dialogue: DialogueId(dialogue),
            primitive,
            quality,
            components: submitted.as_slice(),
            ..tcap::Request::default()
        };
        if self.node.request(now, SSN, &request, &mut self.outputs).is_err() {
            self.outputs.told.push_back((dialogue, Told::Refused));
        }
    }
}

fn component((id, reply): &(i8, Reply)) -> Component<'_> {
    let id = *id;
    match reply {
        Reply::Result { operation, parameter } => {
            Component::Result { id, last: true, operation: operation.map(Code::Local), parameter }
        }
        Reply::Error { code, parameter } => {
            Component::Error { id, code: Code::Local(*code), parameter }
        }
        Reply::Reject { invoke_problem } => Component::Reject {
            id: Some(id),
            problem: tcap::Problem(tcap::ProblemType::Invoke, *invoke_problem),
        },
    }
}
