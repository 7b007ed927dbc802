//! What each user has sent, against which each arrival is checked.

use std::io::{self, ErrorKind};
use std::sync::LazyLock;

use crate::tests::message;

/// More than all the queues between two users hold.
const MOST_UNDER_WAY: usize = 3 << 20;

static FILLING: LazyLock<Vec<u8>> = LazyLock::new(|| message(1 << 17, 0));

/// An association as one user knows it, until it ends or the peer restarts.
#[derive(Default)]
struct Life {
    /// For each stream, what was sent and how much of it has arrived.
    streams: [(Vec<Sent>, usize); 3],
    octets_under_way: usize,
    /// The only life that it may hear, and that may hear it.
    peer: Option<usize>,
    is_closing: bool,
}

struct Sent {
    length: usize,
    /// The octets that were under way before it. Only if it arrives were they all in queues.
    ahead: usize,
}

pub(super) struct Ledger {
    lives: Vec<Life>,
    pub(super) is_checked: bool,
}

fn numbered(life: usize, stream: u8, serial: usize, length: usize) -> Vec<u8> {
    let head =
        [length << 8 | usize::from(stream), life, serial].map(|it| (it as u32).to_be_bytes());
    [head.as_flattened(), &FILLING[serial % 251..][..length - 12]].concat()
}

impl Ledger {
    pub(super) fn new() -> Self {
        Self { lives: Vec::new(), is_checked: true }
    }

    pub(super) fn begin_life(&mut self) -> usize {
        self.lives.push(Life::default());
        self.lives.len() - 1
    }

    pub(super) fn next_messages(&self, life: usize, stream: u8, lengths: &[usize]) -> Vec<u8> {
        let serials = self.lives[life].streams[usize::from(stream)].0.len()..;
        let each = serials.zip(lengths).map(|(serial, &it)| numbered(life, stream, serial, it));
        Vec::from_iter(each).concat()
    }

    pub(super) fn sent(&mut self, life: usize, stream: u8, lengths: &[usize]) {
        let life = &mut self.lives[life];
        for &length in lengths {
            life.streams[usize::from(stream)].0.push(Sent { length, ahead: life.octets_under_way });
            life.octets_under_way += length;
        }
    }

    pub(super) fn arrived(&mut self, life: usize, stream: u16, octets: &[u8]) {
        if !self.is_checked {
            return;
        }
        let sender = u32::from_be_bytes(octets[4..8].try_into().unwrap()) as usize;
        for (one, other) in [(life, sender), (sender, life)] {
            assert_eq!(*self.lives[one].peer.get_or_insert(other), other, "lives are mixed");
        }
        let (sent, serial) = &mut self.lives[sender].streams[usize::from(stream)];
        let Sent { length, ahead } = sent[*serial];
        assert!(ahead < MOST_UNDER_WAY, "the queues held {ahead} octets");
        let expected = numbered(sender, stream as u8, *serial, length);
        assert!(octets == expected, "{:?} came for {:?}", &octets[..12], &expected[..12]);
        *serial += 1;
        self.lives[sender].octets_under_way -= octets.len();
    }

    pub(super) fn closes(&mut self, life: usize) {
        self.lives[life].is_closing = true;
    }

    pub(super) fn is_closing(&self, life: usize) -> bool {
        self.lives[life].is_closing
    }

    /// Neither end breaks a rule. If only the peer was closing, all that it sent has come.
    pub(super) fn ended(&self, life: usize, cause: &io::Error) {
        assert!(!self.is_checked || !cause.to_string().contains("broke the rules"), "{cause}");
        if let Life { peer: Some(peer), is_closing: false, .. } = self.lives[life]
            && cause.kind() == ErrorKind::UnexpectedEof
        {
            assert_eq!(self.lives[peer].octets_under_way, 0, "an orderly close lost messages");
        }
    }

    pub(super) fn delivered(&self, life: usize, stream: usize) -> usize {
        self.lives[life].streams[stream].1
    }

    pub(super) fn has_all_arrived(&self, life: usize) -> bool {
        self.lives[life].octets_under_way == 0
    }
}
