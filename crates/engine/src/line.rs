//! The bench's end of a data link. Real and virtual lines share this code.

use std::collections::VecDeque;
use std::time::Duration;

use ss7lab_hdlc::{Damage, Encoder, Rate};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Line {
    /// The rate, if the bench makes every bit. Any other line can send only [`Signal::Unit`].
    pub bit_stream: Option<Rate>,
    /// The most by which the time between two events may differ from what the equipment saw.
    /// It covers the round trip to the equipment, its queues, and the length of a few units.
    pub error: Duration,
}

impl Line {
    pub const SILENCE: Duration = Duration::from_secs(1);
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Signal {
    /// Without check bits. It need not be well formed.
    Unit(Vec<u8>),
    Damaged(Vec<u8>, Damage),
    /// One more flag than the one between units.
    Flag,
    /// One line octet of a broken path.
    Ones,
}

impl Signal {
    pub fn encode(&self, encoder: &mut Encoder, line: &mut Vec<u8>) {
        match self {
            Self::Unit(unit) => encoder.unit(unit, line),
            Self::Damaged(unit, damage) => encoder.damaged_unit(unit, *damage, line),
            Self::Flag => encoder.flags(1, line),
            Self::Ones => encoder.ones(1, line),
        }
    }
}

/// Signals to send back to back at line rate, each with the number of times to send it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Script {
    pub once: Vec<(Signal, u32)>,
    /// Then sent round and round. The next script takes over at the end of a round.
    pub held: Vec<(Signal, u32)>,
}

/// Tells the units worth reporting from the repetitions of a FISU or LSSU.
#[derive(Debug, Default)]
pub struct Changes {
    last: Vec<u8>,
}

impl Changes {
    const LONGEST_LSSU: usize = 5;

    pub fn is_news(&mut self, unit: &[u8]) -> bool {
        let repeated = (1..=Self::LONGEST_LSSU).contains(&unit.len()) && self.last == unit;
        if !repeated {
            unit.clone_into(&mut self.last);
        }
        !repeated
    }

    /// Makes the next unit news, whatever it is.
    pub fn forget(&mut self) {
        self.last.clear();
    }
}

/// Plays scripts, one signal at a time.
#[derive(Debug, Default)]
pub struct Player {
    waiting: VecDeque<Script>,
    /// The script in hand: its `once`, then from `held_from` on its `held`.
    runs: Vec<(Signal, u32)>,
    held_from: usize,
    run: usize,
    sent_of_run: u32,
    holding: bool,
    unreported: bool,
}

impl Player {
    /// A bench waits for each script to be played, or sends one for each message that it answers.
    const BACKLOG: usize = 4096;

    /// `false` if too many scripts are waiting, and this one was dropped.
    #[must_use]
    pub fn load(&mut self, script: Script) -> bool {
        let fits = self.waiting.len() < Self::BACKLOG;
        self.waiting.extend(fits.then_some(script));
        fits
    }

    /// The signal to send now, and whether it is news: the first of a run. Of `held`, only the first
    /// round is news, but for damaged units. `played` is called when a script's `once` is over.
    pub fn advance(&mut self, mut played: impl FnMut()) -> Option<(&Signal, bool)> {
        loop {
            if self.unreported && self.run >= self.held_from {
                self.unreported = false;
                played();
            }
            match self.runs.get(self.run) {
                Some(&(_, count)) if self.sent_of_run < count => break,
                Some(_) => (self.run, self.sent_of_run) = (self.run + 1, 0),
                None => match self.waiting.pop_front() {
                    Some(script) => self.begin(script),
                    None if self.held_from == self.runs.len() => return None,
                    None => (self.run, self.holding) = (self.held_from, true),
                },
            }
        }
        self.sent_of_run += 1;
        let signal = &self.runs[self.run].0;
        let news = match signal {
            Signal::Damaged(..) if self.runs.len() > self.held_from + 1 => true,
            _ => !self.holding,
        };
        Some((signal, news && self.sent_of_run == 1))
    }

    fn begin(&mut self, Script { once, held }: Script) {
        self.held_from = once.len();
        self.runs = once;
        self.runs.extend(held.into_iter().filter(|&(_, count)| count > 0));
        (self.run, self.holding, self.unreported) = (0, false, true);
    }
}
