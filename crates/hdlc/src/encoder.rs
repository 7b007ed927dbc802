use crate::{Rate, fcs};

const FLAG: u32 = 0b0111_1110;

/// A deliberate fault in a unit, for a tester to send.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Damage {
    BadFcs,
    /// Seven consecutive ones in the middle of the unit.
    Abort,
    /// Three more bits before the closing flag.
    NotOctetAligned,
}

/// One octet after zero insertion. The first bit to send is the highest.
#[derive(Clone, Copy)]
struct Stuffed {
    bits: u16,
    length: u8,
    ones: u8,
}

/// Indexed by the ones just sent, then by the octet.
static STUFFED: [[Stuffed; 256]; 5] = {
    let mut table = [[Stuffed { bits: 0, length: 0, ones: 0 }; 256]; 5];
    let mut index = 0;
    while index < 5 * 256 {
        table[index / 256][index % 256] = stuff((index / 256) as u8, index as u8);
        index += 1;
    }
    table
};

const fn stuff(ones: u8, octet: u8) -> Stuffed {
    let mut out = Stuffed { bits: 0, length: 0, ones };
    let mut position = 0;
    while position < 8 {
        let bit = octet >> position & 1;
        out.bits = out.bits << 1 | bit as u16;
        out.length += 1;
        out.ones = (out.ones + 1) * bit;
        if out.ones == 5 {
            out = Stuffed { bits: out.bits << 1, length: out.length + 1, ones: 0 };
        }
        position += 1;
    }
    out
}

/// Turns units into line octets. Bits that do not fill a line octet wait for the next call.
#[derive(Debug, Clone)]
pub struct Encoder {
    rate: Rate,
    waiting: u32,
    waiting_length: u32,
    after_flag: bool,
}

impl Encoder {
    pub fn new(rate: Rate) -> Self {
        Self { rate, waiting: 0, waiting_length: 0, after_flag: false }
    }

    /// Appends a unit of any length, its check bits and one flag, which also opens the next unit.
    pub fn unit(&mut self, unit: &[u8], line: &mut Vec<u8>) {
        self.open(line);
        let ones = self.stuffed(0, unit, line);
        self.stuffed(ones, &fcs(unit), line);
        self.flags(1, line);
    }

    pub fn damaged_unit(&mut self, unit: &[u8], damage: Damage, line: &mut Vec<u8>) {
        self.open(line);
        let (head, tail) = unit.split_at(unit.len() / 2);
        let mut ones = self.stuffed(0, head, line);
        if damage == Damage::Abort {
            self.put(0b0_1111_1110, 9, line);
            ones = 0;
        }
        ones = self.stuffed(ones, tail, line);
        let [low, high] = fcs(unit);
        self.stuffed(ones, &[low ^ u8::from(damage == Damage::BadFcs), high], line);
        if damage == Damage::NotOctetAligned {
            self.put(0, 3, line);
        }
        self.flags(1, line);
    }

    /// Appends flags beyond the one that separates units.
    pub fn flags(&mut self, count: usize, line: &mut Vec<u8>) {
        for _ in 0..count {
            self.put(FLAG, 8, line);
            self.after_flag = true;
        }
    }

    /// Appends line octets of all ones, which is what a broken path delivers.
    pub fn ones(&mut self, line_octets: usize, line: &mut Vec<u8>) {
        for _ in 0..line_octets {
            self.put((1 << self.rate.bits()) - 1, self.rate.bits(), line);
            self.after_flag = false;
        }
    }

    fn open(&mut self, line: &mut Vec<u8>) {
        self.flags(usize::from(!self.after_flag), line);
    }

    #[inline]
    fn stuffed(&mut self, ones: u8, octets: &[u8], line: &mut Vec<u8>) -> u8 {
        octets.iter().fold(ones, |ones, &octet| {
            let stuffed = STUFFED[usize::from(ones)][usize::from(octet)];
            self.put(stuffed.bits.into(), stuffed.length.into(), line);
            stuffed.ones
        })
    }

    #[inline]
    fn put(&mut self, bits: u32, length: u32, line: &mut Vec<u8>) {
        let width = self.rate.bits();
        let unused = 8 - width;
        self.waiting = self.waiting << length | bits;
        self.waiting_length += length;
        while self.waiting_length >= width {
            self.waiting_length -= width;
            line.push((self.waiting >> self.waiting_length << unused | unused) as u8);
        }
    }
}
