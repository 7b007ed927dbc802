//! Our own exchange as the equipment under test.

use ss7lab_engine::{Capabilities, Conditions, Equipment, Order as _, Virtual};
use ss7lab_hdlc::Received;
use ss7lab_tup::{
    Action, Call, Digits, Exchange, LINES, Line, Reason, Signal, Tone, Use, VARIANT, iam,
};
use ss7lab_types::{Header, Message, PointCode, Time};

use crate::order::{Act, Way};
use crate::{Bench, Number, Order, Profile, unit};

pub(crate) fn conditions() -> Conditions {
    Conditions { bit_stream: None, continuous: false, ..Conditions::default() }
}

/// A bench joined to our own exchange in virtual time.
pub fn own_stack() -> Bench {
    let profile = Stack::profile();
    Bench::new(Box::new(Virtual::new(Stack::new(&profile), conditions())), profile)
}

/// Carries out an order at our exchange, and gives its observation if it asks for one.
pub fn perform(
    exchange: &mut Exchange,
    now: Time,
    order: Order,
) -> Result<Option<&'static str>, String> {
    act(exchange, now, order).map(|()| observe(exchange, order))
}

fn act(exchange: &mut Exchange, now: Time, order: Order) -> Result<(), String> {
    let Order { act, circuit, count, number } = order;
    let action = match act {
        Act::Call(way) => Action::Call(Call {
            initial: way.initial(iam::NATIONAL, number),
            overlap: way == Way::Overlap,
        }),
        Act::Clear => Action::CallerClears,
        Act::Answer | Act::AnswerNoCharge => Action::Answer { charge: act == Act::Answer },
        Act::HangUp => Action::CalledPartyClears,
        Act::Block | Act::Unblock => Action::Block(act == Act::Block),
        Act::Reset => Action::Reset,
        Act::TestContinuity => Action::TestContinuity,
        Act::ReturnTone | Act::WithholdTone => Action::ReturnTone(act == Act::ReturnTone),
        Act::InterruptPilot | Act::RestorePilot => Action::PilotLost(act == Act::InterruptPilot),
        Act::PreventRelease | Act::AllowRelease => Action::Jam(act == Act::PreventRelease),
        Act::BlockGroup | Act::UnblockGroup => {
            let blocks = act == Act::BlockGroup;
            return exchange.block_group(now, circuit, count, Reason::Maintenance, blocks);
        }
        Act::BlockHardware | Act::UnblockHardware => {
            let blocks = act == Act::BlockHardware;
            return exchange.block_group(now, circuit, count, Reason::Hardware, blocks);
        }
        Act::ResetGroup => return exchange.reset_group(now, circuit, count),
        _ => return Ok(()),
    };
    (circuit..circuit + count).try_for_each(|cic| exchange.act(now, cic, action))
}

fn observe(exchange: &mut Exchange, Order { act, circuit, .. }: Order) -> Option<&'static str> {
    let (seen, answer) = (exchange.observe(circuit), |is_so| if is_so { "yes" } else { "no" });
    Some(match act {
        Act::ObserveState => match seen.state {
            Use::Idle => "idle",
            Use::Busy => "busy",
            Use::Blocked => "blocked",
        },
        Act::ObserveTone => match seen.tone {
            Tone::Silence => "silence",
            Tone::Ringing => "ringing",
            Tone::Busy => "busy",
            Tone::Congestion => "congestion",
            Tone::Unobtainable => "unobtainable",
            Tone::SpecialInformation => "special_information",
        },
        Act::ObserveSpeech => answer(seen.speech),
        Act::ObserveEcho => answer(seen.echo),
        Act::ObserveAlert => answer(exchange.take_alert(circuit)),
        Act::ObserveLoop => answer(seen.looped),
        Act::ObserveCheckTone => answer(seen.check_tone_sent),
        // The model connects no party before the check is over.
        Act::ObserveOverhearing => "no",
        _ => return None,
    })
}

pub(crate) struct Stack {
    pub(crate) exchange: Exchange,
    header: Header,
}

impl Stack {
    pub(crate) fn new(profile: &Profile) -> Self {
        let header = profile.header.reversed();
        Self { exchange: Exchange::new(header.opc, header.dpc, profile.circuits.clone()), header }
    }

    pub(crate) fn profile() -> Profile {
        let orders = Order::ALL.iter().map(|order| order.name().into()).collect();
        let [a, b] = [1, 2].map(|pc| PointCode::from_low_bits(pc, VARIANT.point_code_bits()));
        let lines = LINES.into_iter().map(|(digits, line)| {
            let number = match line {
                Line::Free(kind) => Some(Number::BY_TYPE[usize::from(kind)]),
                Line::Refusing(signal) => Number::refused_with(signal),
                Line::OutsideGroups => Number::refused_with(Signal::ACB),
                Line::Analogue => Number::refused_with(Signal::DPN),
            };
            (number, digits)
        });
        let others = [
            (Some(Number::B), Digits::of(0x5550200)),
            (Some(Number::FREE), LINES[0].0),
            (Number::refused_with(Signal::UNN), Digits::of(0x5550199)),
        ];
        let numbers =
            lines.chain(others).filter_map(|(number, digits)| Some((number?.name(), digits)));
        Profile {
            capabilities: Capabilities { orders, ..Default::default() },
            header: Header { opc: b, dpc: a, ni: 2, ..Header::default() },
            circuits: 1..=31,
            unallocated: Some(100),
            numbers: numbers.collect(),
            end_of_pulsing: true,
        }
    }
}

impl Equipment for Stack {
    type Order = Order;

    fn order(&mut self, now: Time, order: Order) -> Result<(), String> {
        act(&mut self.exchange, now, order)
    }

    fn observe(&mut self, _now: Time, order: &Order) -> Option<&'static str> {
        observe(&mut self.exchange, *order)
    }

    fn receive(&mut self, now: Time, _link: usize, received: Received<'_>) {
        if let Received::Unit(unit) = received
            && let Some(Message { header, data }) = Message::from_msu(VARIANT, unit)
        {
            self.exchange.receive(now, header.sls, data);
        }
    }

    fn transmit(&mut self, _now: Time, _link: usize, unit: &mut Vec<u8>) {
        if let Some(message) = self.exchange.poll_message() {
            unit::write(self.header, message, unit);
        }
    }

    fn deadline(&self) -> Option<Time> {
        self.exchange.deadline()
    }

    fn handle_deadline(&mut self, now: Time) {
        self.exchange.handle_deadline(now);
    }
}
