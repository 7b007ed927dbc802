//! Between the engine's signals and those of the link service's API.

use ss7lab_engine::{Event, Heard, Script, Signal};
use ss7lab_hdlc::{Damage, Rate};
use ss7lab_proto::link::v1 as api;
use ss7lab_proto::link::v1::line_event;
use ss7lab_proto::link::v1::signal::Kind;

pub(super) fn rate(bits_a_second: u32) -> Option<Rate> {
    [Rate::Kbit64, Rate::Kbit56].into_iter().find(|rate| rate.bits() * 8000 == bits_a_second)
}

pub(crate) fn script(Script { once, held }: Script) -> api::Script {
    let run = |(signal, count)| api::script::Run { signal: Some(to_api(signal)), count };
    api::Script {
        once: once.into_iter().map(run).collect(),
        held: held.into_iter().map(run).collect(),
    }
}

pub(super) fn event(link: usize, event: api::LineEvent) -> Option<Event> {
    let heard = match event.kind? {
        line_event::Kind::Played(_) => return Some(Event::Played { link }),
        line_event::Kind::Sent(signal) => {
            return Some(Event::Sent { link, signal: from_api(signal)? });
        }
        line_event::Kind::Unit(unit) => Heard::Unit(unit.into()),
        line_event::Kind::Errored(_) => Heard::Errored,
        line_event::Kind::Silence(_) => Heard::Silence,
        line_event::Kind::Lost(cause) => Heard::Lost(cause),
    };
    Some(Event::Heard { link, heard })
}

fn to_api(signal: Signal) -> api::Signal {
    let (kind, unit) = match signal {
        Signal::Unit(unit) => (Kind::Unit, unit),
        Signal::Damaged(unit, Damage::BadFcs) => (Kind::BadFcs, unit),
        Signal::Damaged(unit, Damage::Abort) => (Kind::Abort, unit),
        Signal::Damaged(unit, Damage::NotOctetAligned) => (Kind::NotOctetAligned, unit),
        Signal::Flag => (Kind::Flag, Vec::new()),
        Signal::Ones => (Kind::Ones, Vec::new()),
    };
    api::Signal { kind: kind.into(), unit: unit.into() }
}

fn from_api(signal: api::Signal) -> Option<Signal> {
    let (kind, unit) = (signal.kind(), signal.unit.into());
    Some(match kind {
        Kind::Unit => Signal::Unit(unit),
        Kind::BadFcs => Signal::Damaged(unit, Damage::BadFcs),
        Kind::Abort => Signal::Damaged(unit, Damage::Abort),
        Kind::NotOctetAligned => Signal::Damaged(unit, Damage::NotOctetAligned),
        Kind::Flag => Signal::Flag,
        Kind::Ones => Signal::Ones,
        Kind::Unspecified => return None,
    })
}
