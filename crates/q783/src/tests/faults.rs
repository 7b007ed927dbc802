//! Ways to make our sound exchange look faulty.

use std::time::Duration;

use ss7lab_engine::{Equipment, Fate, Mutation, Passing};
use ss7lab_hdlc::Received;
use ss7lab_tup::{Body, Digits, Message, Signal};
use ss7lab_types::Time;

use crate::order::Act;
use crate::stack::Stack;
use crate::{Order, unit};

pub(super) type Fault = Mutation<Stack>;

pub(super) fn none() -> Fault {
    Box::new(|_, _, _| Fate::Pass)
}

pub(super) fn deliver(a: &mut Stack, now: Time, message: Message) {
    let mut octets = Vec::new();
    unit::write(Default::default(), message, &mut octets);
    a.receive(now, 0, Received::Unit(&octets));
}

/// `instead` handles each such message from B.
pub(super) fn on(
    signal: Signal,
    mut instead: impl FnMut(&mut Stack, Time, Message) + Send + 'static,
) -> Fault {
    Box::new(move |a, now, passing| match passing {
        Passing::Inward { received: Received::Unit(octets), .. } => match unit::read(octets) {
            Ok(message) if message.signal == signal => {
                instead(a, now, message);
                Fate::Drop
            }
            _ => Fate::Pass,
        },
        _ => Fate::Pass,
    })
}

pub(super) fn ignores(signal: Signal) -> Fault {
    on(signal, |_, _, _| {})
}

pub(super) fn takes_for(signal: Signal, other: Signal) -> Fault {
    on(signal, move |a, now, message| deliver(a, now, Message::bare(message.cic, other)))
}

/// It handles the message, and then does this on the same circuit.
pub(super) fn follows_with(signal: Signal, act: Act) -> Fault {
    on(signal, move |a, now, message| {
        deliver(a, now, message);
        a.order(now, act.on(message.cic)).unwrap();
    })
}

/// It acknowledges a blocking, and goes on using the circuits.
pub(super) fn forgets(blocking: Signal) -> Fault {
    alters(blocking.acknowledgement().unwrap(), move |a, now, acknowledgement| {
        let lifting = Message { signal: blocking.unblocking().unwrap(), ..acknowledgement };
        (0..2).for_each(|_| deliver(a, now, lifting));
        while a.exchange.poll_message().is_some() {}
        Some(acknowledgement)
    })
}

/// `None` keeps the message back.
pub(super) fn alters(
    signal: Signal,
    mut change: impl FnMut(&mut Stack, Time, Message) -> Option<Message> + Send + 'static,
) -> Fault {
    Box::new(move |a, now, passing| {
        let Passing::Outward { unit: octets, .. } = passing else { return Fate::Pass };
        let message = unit::read(octets).unwrap();
        if message.signal != signal {
            return Fate::Pass;
        }
        let Some(message) = change(a, now, message) else { return Fate::Drop };
        octets.clear();
        unit::write(Stack::profile().header.reversed(), message, octets);
        Fate::Pass
    })
}

pub(super) fn omits(signal: Signal) -> Fault {
    alters(signal, |_, _, _| None)
}

/// Counting from 1.
pub(super) fn omits_nth(signal: Signal, nth: usize) -> Fault {
    let mut count = 0;
    alters(signal, move |_, _, message| {
        count += 1;
        (count != nth).then_some(message)
    })
}

pub(super) fn sends_for(signal: Signal, other: Signal) -> Fault {
    alters(signal, move |_, _, message| Some(Message { signal: other, ..message }))
}

pub(super) fn rewrites(signal: Signal, change: fn(Body) -> Body) -> Fault {
    alters(signal, move |_, _, message| Some(Message { body: change(message.body), ..message }))
}

pub(super) fn clears_indicator(bits: u16) -> Fault {
    alters(Signal::IAM, move |_, _, mut message| {
        if let Body::Initial(initial) = &mut message.body {
            initial.indicators &= !bits;
        }
        Some(message)
    })
}

pub(super) fn without_st(mut body: Body) -> Body {
    if let Body::Initial(initial) = &mut body {
        initial.digits = Digits::without_st(initial.digits);
    }
    body
}

/// Each timer of this many seconds runs out as soon as it has begun with this message, in or out.
pub(super) fn hurries(signal: Signal, seconds: u64) -> Fault {
    let (later, mut is_spent) = (Duration::from_secs(seconds), false);
    Box::new(move |a, now, passing| {
        let (octets, is_inward) = match &passing {
            Passing::Inward { received: Received::Unit(octets), .. } => (*octets, true),
            Passing::Outward { unit, .. } => (&unit[..], false),
            _ => return Fate::Pass,
        };
        let message = unit::read(octets).unwrap();
        if message.signal != signal || std::mem::replace(&mut is_spent, true) {
            return Fate::Pass;
        }
        if is_inward {
            deliver(a, now, message);
        }
        a.handle_deadline(now + later);
        if is_inward { Fate::Drop } else { Fate::Pass }
    })
}

pub(super) fn disobeys(act: Act, instead: Option<Act>) -> Fault {
    Box::new(move |a, now, passing| match passing {
        Passing::Order(&order) if order.act == act => {
            if let Some(act) = instead {
                a.order(now, Order { act, ..order }).unwrap();
            }
            Fate::Drop
        }
        _ => Fate::Pass,
    })
}

/// What an observer finds on the circuit.
pub(super) fn shows(act: Act, seen: &'static str) -> Fault {
    Box::new(move |_, _, passing| {
        if let Passing::Observation { order, choice } = passing
            && order.act == act
        {
            *choice = seen;
        }
        Fate::Pass
    })
}

/// The staff hear of the first failed continuity check, and of no other.
pub(super) fn alerts_at_first_failure() -> Fault {
    let (mut has_failed, mut is_told) = (false, false);
    Box::new(move |_, _, passing| {
        match passing {
            Passing::Outward { unit: octets, .. } => {
                has_failed |= unit::read(octets).unwrap().signal == Signal::CCF
            }
            Passing::Observation { order, choice } if order.act == Act::ObserveAlert => {
                *choice = if has_failed && !is_told { "yes" } else { "no" };
                is_told = has_failed;
            }
            _ => {}
        }
        Fate::Pass
    })
}
