//! The packets that SCTP without the kernel reads and answers by itself.

use ss7lab_transport::packet::{refusal, sack_for_shutdown, sealed};

const HEADER: usize = 12;
const SHUTDOWN: u8 = 7;

/// A chunk of each type, and then a SHUTDOWN.
pub(crate) fn packets() -> Vec<Vec<u8>> {
    let chunk = |kind| [kind, 0, 0, 8, 1, 2, 3, 4];
    let header = [0, 7, 0, 9, 5, 6, 7, 8, 0, 0, 0, 0];
    (0..15).map(|kind| sealed(&[&header, &chunk(kind), &chunk(SHUTDOWN)])).collect()
}

/// Also with its checksum put right, which a fuzzer could not do.
pub(crate) fn packet(input: &[u8]) {
    check_answers(input);
    if input.len() >= HEADER {
        check_answers(&sealed(&[input]));
    }
}

fn check_answers(packet: &[u8]) {
    let is_intact = |packet: &[u8]| sealed(&[packet]) == packet;
    if let Some(answer) = refusal(packet) {
        assert!(is_intact(packet) && is_intact(&answer) && answer.len() <= packet.len());
        assert_eq!((&answer[..2], &answer[2..4]), (&packet[2..4], &packet[..2]));
        assert_eq!(refusal(&answer), None);
    }
    if let Some(sack) = sack_for_shutdown(packet, 1) {
        assert!(is_intact(packet) && is_intact(&sack) && sack[..8] == packet[..8]);
        let words = packet[HEADER..].as_chunks::<4>().0;
        assert!(words.windows(2).any(|pair| pair[0][0] == SHUTDOWN && pair[1] == sack[16..20]));
        assert_eq!(sack_for_shutdown(&sack, 1), None);
    }
}
