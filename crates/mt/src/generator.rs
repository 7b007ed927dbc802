//! The message generator and the generator's part of message verification (Figure 2).

use ss7lab_types::Time;

use crate::codec::TRAFFIC_HEADER;
use crate::delay::{Delay, Delays};
use crate::pacer::Pacer;
use crate::pattern::Pattern;
use crate::{Parameters, Settings};

#[derive(Debug)]
pub(crate) struct Generator {
    pattern: Pattern,
    pub(crate) pacer: Pacer,
    window: u64,
    given_up_to: u64,
    /// The last serial number given out. The wire has its low 32 bits.
    pub(crate) generated: u64,
    delays: Delays,
    recent_delays: Delays,
    scratch: Vec<u8>,
}

impl Generator {
    pub(crate) fn new(now: Time, settings: &Settings, parameters: &Parameters) -> Self {
        let length = parameters.length as usize - settings.variant.label_length() - TRAFFIC_HEADER;
        Self {
            pattern: Pattern::new(settings.pc, now, length),
            pacer: Pacer::new(now, parameters.rate, parameters.duration_seconds),
            window: if parameters.window == 0 { u64::MAX } else { parameters.window.into() },
            given_up_to: 0,
            generated: 0,
            delays: Delays::default(),
            recent_delays: Delays::default(),
            scratch: Vec::new(),
        }
    }

    /// How many more messages the window allows.
    pub(crate) fn room(&self, highest_returned: u64) -> u64 {
        self.window.saturating_sub(self.generated - highest_returned.max(self.given_up_to))
    }

    /// The messages sent so far no longer count against the window.
    pub(crate) fn give_up_waiting(&mut self) {
        self.given_up_to = self.generated;
    }

    /// Sends up to `limit` messages that are due, and returns how many.
    pub(crate) fn generate(&mut self, now: Time, limit: u64, mut send: impl FnMut(&[u8])) -> u64 {
        let (due, stamp) = (self.pacer.take(now, limit), Pattern::stamp(now));
        for _ in 0..due {
            self.generated += 1;
            self.pattern.write(self.generated as u32, stamp, &mut self.scratch);
            send(&self.scratch);
        }
        due
    }

    /// The latest serial number with these low bits, if one was given out.
    #[inline]
    pub(crate) fn serial_sent(&self, serial: u32) -> Option<u64> {
        let age = (self.generated as u32).wrapping_sub(serial);
        self.generated.checked_sub(age.into()).filter(|&serial| serial > 0)
    }

    /// Whether an arrival is just what was sent. If so, its delay is recorded.
    #[inline]
    pub(crate) fn verify(&mut self, now: Time, serial: u32, message: &[u8]) -> bool {
        let stamp = self.pattern.stamp_in(message.get(TRAFFIC_HEADER..).unwrap_or_default());
        self.pattern.write(serial, stamp.unwrap_or(0), &mut self.scratch);
        let intact = self.scratch == message;
        if let (true, Some(stamp)) = (intact, stamp) {
            self.recent_delays.record(Pattern::stamp(now).wrapping_sub(stamp));
        }
        intact
    }

    /// The delay of the whole test, and since the last call.
    pub(crate) fn take_delays(&mut self) -> (Option<Delay>, Option<Delay>) {
        let recent = self.recent_delays.summary();
        self.delays.absorb(&mut self.recent_delays);
        (self.delays.summary(), recent)
    }
}
