use crate::{FCS_LENGTH, MAX_UNIT, MIN_UNIT, Rate, fcs};

/// Octet counting reports an error for each N = 16 octets (Q.703 10.2.4).
const COUNTED_BITS: u32 = 16 * 8;
/// A flag is known only at its end, when its zero and five of its ones have been taken for data.
const FLAG_BITS_TAKEN: u32 = 6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    BadFcs,
    TooShort,
    NotOctetAligned,
    /// Seven or more consecutive ones.
    Abort,
    TooLong,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Received<'a> {
    /// A correct unit, without its check bits. It ends octet counting.
    Unit(&'a [u8]),
    /// One error for the error rate monitors. Not reported during octet counting.
    Errored(Fault),
    /// Octet counting begins (Q.703 4.1.4).
    AlignmentLost(Fault),
    /// Sixteen octets passed in octet counting: one error for the error rate monitors.
    OctetsCounted,
}

#[derive(Clone, Copy)]
enum Mark {
    None,
    Flag,
    Abort,
}

/// What some line bits hold, up to the first flag or abort among them.
#[derive(Clone, Copy)]
struct Step {
    /// After zero deletion. The first bit is the lowest.
    data: u8,
    length: u8,
    ones: u8,
    mark: Mark,
    /// The bits not yet read, in the form that indexes [`STEPS`].
    rest: u16,
}

/// Indexed by the ones just received (7 for more), then by up to 8 line bits below a leading 1.
static STEPS: [[Step; 512]; 8] = {
    let mut table = [[step(0, 1); 512]; 8];
    let mut index = 0;
    while index < 8 * 512 {
        table[index / 512][index % 512] = step((index / 512) as u8, (index % 512) as u16);
        index += 1;
    }
    table
};

const fn step(ones: u8, bits: u16) -> Step {
    let mut step = Step { data: 0, length: 0, ones, mark: Mark::None, rest: bits };
    while step.rest > 1 && matches!(step.mark, Mark::None) {
        let first = 1 << (step.rest.ilog2() - 1);
        let bit = (step.rest & first != 0) as u8;
        step.rest = step.rest & (first - 1) | first;
        match (step.ones, bit) {
            (0..=4, _) => {
                step.data |= bit << step.length;
                step.length += 1;
            }
            (6, 0) => step.mark = Mark::Flag,
            (6, _) => step.mark = Mark::Abort,
            _ => {}
        }
        step.ones = if step.ones < 7 { step.ones + 1 } else { 7 } * bit;
    }
    step
}

/// Finds the units in line octets, however these are split between calls.
#[derive(Debug, Clone)]
pub struct Decoder {
    rate: Rate,
    ones: u8,
    /// Whether a flag opened the unit in hand. If not, bits are dropped until one comes.
    opened: bool,
    octets: [u8; MAX_UNIT + FCS_LENGTH],
    length: usize,
    partial: u32,
    partial_length: u32,
    /// During octet counting, the bits since the last report.
    counted: Option<u32>,
}

impl Decoder {
    pub fn new(rate: Rate) -> Self {
        Self {
            rate,
            ones: 0,
            opened: false,
            octets: [0; _],
            length: 0,
            partial: 0,
            partial_length: 0,
            counted: None,
        }
    }

    /// Tells `found` of each thing received, with the index in `line` of the octet that ended it.
    #[inline]
    pub fn decode(&mut self, line: &[u8], mut found: impl FnMut(usize, Received<'_>)) {
        let width = self.rate.bits();
        for (index, &octet) in line.iter().enumerate() {
            let found = &mut |received: Received<'_>| found(index, received);
            self.count(width, found);
            let mut bits = (0x100 | u16::from(octet)) >> (8 - width);
            while bits > 1 {
                let step = STEPS[usize::from(self.ones & 7)][usize::from(bits & 511)];
                (self.ones, bits) = (step.ones, step.rest);
                self.collect(step, found);
                match step.mark {
                    Mark::None => {}
                    Mark::Flag => self.close(found),
                    Mark::Abort => self.lose_alignment(Fault::Abort, found),
                }
            }
        }
    }

    #[inline]
    fn count(&mut self, bits: u32, found: &mut impl FnMut(Received<'_>)) {
        let Some(counted) = &mut self.counted else { return };
        *counted += bits;
        if *counted >= COUNTED_BITS {
            *counted -= COUNTED_BITS;
            found(Received::OctetsCounted);
        }
    }

    #[inline]
    fn collect(&mut self, step: Step, found: &mut impl FnMut(Received<'_>)) {
        self.partial |= u32::from(step.data) << self.partial_length;
        self.partial_length += u32::from(step.length);
        if self.partial_length < 8 {
            return;
        }
        match self.octets.get_mut(self.length) {
            Some(octet) => {
                *octet = self.partial as u8;
                self.length += 1;
            }
            None => self.lose_alignment(Fault::TooLong, found),
        }
        self.partial >>= 8;
        self.partial_length -= 8;
    }

    fn close(&mut self, found: &mut impl FnMut(Received<'_>)) {
        let between_flags = self.length > 0 || self.partial_length > FLAG_BITS_TAKEN;
        if self.opened && between_flags {
            match self.check() {
                Ok(length) => {
                    self.counted = None;
                    found(Received::Unit(&self.octets[..length]));
                }
                Err(fault) if self.counted.is_none() => found(Received::Errored(fault)),
                Err(_) => {}
            }
        }
        (self.opened, self.length, self.partial, self.partial_length) = (true, 0, 0, 0);
    }

    /// The length of the unit in hand, if it passes the acceptance procedure (Q.703 4.1).
    fn check(&self) -> Result<usize, Fault> {
        if self.partial_length != FLAG_BITS_TAKEN {
            return Err(Fault::NotOctetAligned);
        }
        match self.octets[..self.length].split_last_chunk() {
            Some((unit, check)) if unit.len() >= MIN_UNIT => {
                (fcs(unit) == *check).then_some(unit.len()).ok_or(Fault::BadFcs)
            }
            _ => Err(Fault::TooShort),
        }
    }

    fn lose_alignment(&mut self, fault: Fault, found: &mut impl FnMut(Received<'_>)) {
        self.opened = false;
        if self.counted.is_none() {
            self.counted = Some(0);
            found(Received::AlignmentLost(fault));
        }
    }
}
