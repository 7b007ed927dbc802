use proptest::collection::vec;
use proptest::prelude::*;
use ss7lab_seeded::seeded;

use super::*;

const FLAG: &str = "01111110";

#[derive(Debug, Clone, PartialEq)]
enum Seen {
    Unit(Vec<u8>),
    Errored(Fault),
    Lost(Fault),
    Counted,
}

fn decode(rate: Rate, line: &[u8], chunk: usize) -> Vec<Seen> {
    let (mut decoder, mut seen) = (Decoder::new(rate), Vec::new());
    for octets in line.chunks(chunk) {
        decoder.decode(octets, |_, received| {
            seen.push(match received {
                Received::Unit(unit) => Seen::Unit(unit.to_vec()),
                Received::Errored(fault) => Seen::Errored(fault),
                Received::AlignmentLost(fault) => Seen::Lost(fault),
                Received::OctetsCounted => Seen::Counted,
            })
        });
    }
    seen
}

/// The reference works on text, one character a bit, and shares no code with the crate.
mod naive {
    use super::FLAG;

    pub(super) fn bits(unit: &[u8]) -> String {
        unit.iter().map(|octet| format!("{:08b}", octet.reverse_bits())).collect()
    }

    /// The long division of Q.703 4.2.
    fn check_bits(bits: &str) -> String {
        let remainder = bits.bytes().fold(0xffff_u16, |remainder, bit| {
            remainder << 1 ^ if (remainder >> 15 == 1) != (bit == b'1') { 0x1021 } else { 0 }
        });
        format!("{:016b}", !remainder)
    }

    pub(super) fn frame(unit: &[u8]) -> String {
        (bits(unit) + &check_bits(&bits(unit))).replace("11111", "111110") + FLAG
    }

    pub(super) fn line(bits: &str, width: usize) -> Vec<u8> {
        let octet = |bits| u8::from_str_radix(&format!("{:1<8}", str::from_utf8(bits).unwrap()), 2);
        bits.as_bytes().chunks_exact(width).map(|bits| octet(bits).unwrap()).collect()
    }

    /// The bits of each correct unit.
    pub(super) fn units(line: &[u8], width: usize) -> Vec<String> {
        let bits: String = line.iter().map(|o| format!("{o:08b}")[..width].to_owned()).collect();
        let flags: Vec<_> = (0..bits.len()).filter(|&at| bits[at..].starts_with(FLAG)).collect();
        let between = flags.windows(2).filter_map(|pair| bits.get(pair[0] + 8..pair[1]));
        between
            .filter(|frame| !frame.contains("111111") && !frame.ends_with("11111"))
            .map(|frame| frame.replace("111110", "11111"))
            .filter(|frame| frame.len() % 8 == 0 && (5..=278).contains(&(frame.len() / 8)))
            .filter_map(|frame| {
                let (unit, check) = frame.split_at(frame.len() - 16);
                (check_bits(unit) == check).then(|| unit.to_owned())
            })
            .collect()
    }
}

fn units() -> impl Strategy<Value = Vec<Vec<u8>>> {
    let octet = prop_oneof![any::<u8>(), Just(0xff), Just(0x7e)];
    vec(prop_oneof![vec(octet.clone(), 3..8), vec(octet, 3..=MAX_UNIT)], 1..6)
}

fn rates() -> impl Strategy<Value = Rate> {
    prop_oneof![Just(Rate::Kbit64), Just(Rate::Kbit56)]
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_encoder_matches_the_reference(rate in rates(), units in units(), flags in 0..3_usize) {
        let (mut encoder, mut line, mut bits) = (Encoder::new(rate), Vec::new(), FLAG.to_owned());
        for unit in &units {
            encoder.unit(unit, &mut line);
            encoder.flags(flags, &mut line);
            bits += &(naive::frame(unit) + &FLAG.repeat(flags));
        }
        prop_assert_eq!(line, naive::line(&bits, rate.bits() as usize));
    }

    #[test]
    fn the_decoder_matches_the_reference_on_a_noisy_line(
        rate in rates(),
        units in units(),
        noise in vec(any::<(usize, u8)>(), 0..4),
        chunk in 1..40_usize,
    ) {
        let width = rate.bits() as usize;
        let frames: String = units.iter().map(|unit| naive::frame(unit)).collect();
        let mut line = naive::line(&format!("{FLAG}{frames}{FLAG}"), width);
        let length = line.len();
        noise.iter().for_each(|&(at, bits)| line[at % length] ^= bits);
        let found: Vec<_> = decode(rate, &line, chunk)
            .iter()
            .filter_map(|seen| if let Seen::Unit(unit) = seen { Some(naive::bits(unit)) } else { None })
            .collect();
        prop_assert!(!noise.is_empty() || found.len() == units.len());
        prop_assert_eq!(found, naive::units(&line, width));
    }

    #[test]
    fn noise_is_survived_and_reported(rate in rates(), line in vec(any::<u8>(), 600..2000)) {
        prop_assert!(decode(rate, &line, 64).contains(&Seen::Counted));
    }
}

const FISU: [u8; 3] = [0xff, 0xff, 0];

/// What is seen of `middle` between two FISUs.
fn between_fisus(rate: Rate, middle: impl Fn(&mut Encoder, &mut Vec<u8>)) -> Vec<Seen> {
    let (mut encoder, mut line) = (Encoder::new(rate), Vec::new());
    encoder.unit(&FISU, &mut line);
    middle(&mut encoder, &mut line);
    encoder.unit(&FISU, &mut line);
    encoder.flags(40, &mut line);
    let mut seen = decode(rate, &line, 7);
    assert_eq!(seen.remove(0), Seen::Unit(FISU.to_vec()));
    assert_eq!(seen.pop(), Some(Seen::Unit(FISU.to_vec())), "a correct unit ends octet counting");
    seen
}

#[test]
fn each_damage_is_told_apart() {
    for (damage, seen) in [
        (Damage::BadFcs, Seen::Errored(Fault::BadFcs)),
        (Damage::NotOctetAligned, Seen::Errored(Fault::NotOctetAligned)),
        (Damage::Abort, Seen::Lost(Fault::Abort)),
    ] {
        let send = |encoder: &mut Encoder, line: &mut _| encoder.damaged_unit(&FISU, damage, line);
        assert_eq!(between_fisus(Rate::Kbit64, send), [seen]);
    }
}

#[test]
fn lengths_are_checked_at_both_limits() {
    for (length, seen) in [
        (MIN_UNIT - 1, Seen::Errored(Fault::TooShort)),
        (MAX_UNIT, Seen::Unit(vec![1; MAX_UNIT])),
        (MAX_UNIT + 1, Seen::Lost(Fault::TooLong)),
    ] {
        let send = |encoder: &mut Encoder, line: &mut _| encoder.unit(&vec![1; length], line);
        assert_eq!(between_fisus(Rate::Kbit56, send), [seen]);
    }
}

#[test]
fn a_break_of_128_ms_counts_64_errors_at_64_kbit_and_56_at_56() {
    for (rate, errors) in [(Rate::Kbit64, 64), (Rate::Kbit56, 56)] {
        let seen = between_fisus(rate, |encoder, line| encoder.ones(1024, line));
        assert_eq!(seen, [vec![Seen::Lost(Fault::Abort)], vec![Seen::Counted; errors]].concat());
    }
}

#[test]
fn flags_may_share_a_zero() {
    let bits = format!("0111111011111101111110{}{FLAG}", naive::frame(&FISU));
    assert_eq!(decode(Rate::Kbit64, &naive::line(&bits, 8), 1), [Seen::Unit(FISU.to_vec())]);
}
