//! All that a bench needs of the world.

use std::fmt::Display;
use std::pin::Pin;
use std::time::Duration;

use ss7lab_types::Time;

use crate::{Control, Indication, Line, Script, Signal};

pub type BoxFuture<'a, T> = Pin<Box<dyn Future<Output = T> + Send + 'a>>;

/// Something that a sheet has done at the equipment. It displays as an instruction to an operator.
pub trait Order: Clone + Display + Send + 'static {
    /// The name in profiles.
    fn name(&self) -> &'static str;

    /// By name, for an adapter or a command. Every order of one name has the same.
    fn arguments(&self) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// If there are any, the order asks which of them is [observed](Event::Observed), such as a tone.
    fn choices(&self) -> &'static [&'static str] {
        &[]
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Heard {
    /// A unit that [`crate::Changes`] lets through, without its check bits.
    Unit(Vec<u8>),
    /// An errored unit, or the start of octet counting.
    Errored,
    /// Nothing correct for [`Line::SILENCE`], from equipment that should send without pause.
    Silence,
    /// The line is gone, or events were dropped, for this reason. The world keeps trying to get it back.
    Lost(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Event {
    /// After anything but a unit, the next unit is reported even if it is a repetition.
    Heard { link: usize, heard: Heard },
    /// The line began a signal that [`Player::advance`](crate::Player::advance) calls news.
    Sent { link: usize, signal: Signal },
    /// The line has sent a script's `once` and begins its `held`. One for each script, in order,
    /// even if the line is lost.
    Played { link: usize },
    /// From the bench's own level 2, if it has one.
    Indicated { link: usize, indication: Indication },
    /// One of the last order's [choices](Order::choices). The order's end follows.
    Observed(&'static str),
    /// The equipment has carried out the last order, or has not, for this reason.
    Ordered(Result<(), String>),
}

/// A clock, the data links to the equipment, and a way to give it orders.
pub trait World<O>: Send {
    /// On the clock of the events' times.
    fn now(&self) -> Time;

    fn line(&self, link: usize) -> Line;

    /// The longest that the bench's own lines were held up since the last call. [`Line::error`]
    /// covers the same period.
    fn take_lateness(&mut self) -> Duration {
        Duration::ZERO
    }

    /// Hands a script to a line's [`Player`](crate::Player), without waiting.
    fn play(&mut self, link: usize, script: Script);

    /// Tells the bench's own level 2, without waiting. Only a world that has one is told.
    fn control(&mut self, _link: usize, control: Control) {
        unreachable!("a bench gave {control:?} to a bare data link")
    }

    /// Begins an order, without waiting. An earlier one that is unfinished is never reported.
    fn order(&mut self, order: O);

    /// The next event and when it happened. Those of one link come in order of time. `None` once
    /// `until` has passed and all that happened before it has been returned.
    fn next(&mut self, until: Time) -> BoxFuture<'_, Option<(Time, Event)>>;
}
