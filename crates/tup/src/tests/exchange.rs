//! What the sheets of Q.783 do not reach.

use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use ss7lab_seeded::seeded;
use ss7lab_types::{PointCode, Time};

use crate::Signal::*;
use crate::*;

struct End {
    exchange: Exchange,
    now: Time,
}

fn call(indicators: u16) -> Action {
    let initial = Initial { category: 10, indicators, digits: LINES[0].0, user_group: None };
    Action::Call(Call { initial, overlap: false })
}

impl End {
    /// Of points 1 and 2, with circuits 1 to 4.
    fn new(own: u32) -> Self {
        let [own, far] = [own, 3 - own].map(|pc| PointCode::new(pc).unwrap());
        Self { exchange: Exchange::new(own, far, 1..=4), now: Time::ZERO }
    }

    fn take(&mut self, message: Message) -> &mut Self {
        let mut data = Vec::new();
        message.encode(&mut data);
        self.exchange.receive(self.now, message.sls(), &data);
        self
    }

    fn hear(&mut self, cic: Cic, signal: Signal) -> &mut Self {
        self.take(Message::bare(cic, signal))
    }

    fn act(&mut self, cic: Cic, action: Action) -> &mut Self {
        self.exchange.act(self.now, cic, action).unwrap();
        self
    }

    fn wait(&mut self, seconds: u64) -> &mut Self {
        let until = self.now + Duration::from_secs(seconds);
        while let Some(due) = self.exchange.deadline().filter(|&due| due <= until) {
            self.exchange.handle_deadline(due);
        }
        self.now = until;
        self
    }

    #[track_caller]
    fn sends(&mut self, expected: &str) -> &mut Self {
        let sent = std::iter::from_fn(|| self.exchange.poll_message());
        let sent: Vec<_> = sent.map(|sent| format!("{}{}", sent.signal, sent.cic)).collect();
        assert_eq!(sent.join(" "), expected);
        self
    }
}

#[test]
fn an_unanswered_request_is_repeated_and_slows_down_with_an_alert() {
    let mut end = End::new(1);
    end.act(1, Action::Block(true)).wait(59).sends(&["BLO1"; 8].join(" "));
    assert!(!end.exchange.take_alert(1));
    end.wait(60).sends("BLO1").wait(10).sends("BLO1").hear(1, BLA).wait(600).sends("");
    assert!(end.exchange.take_alert(1));
}

#[test]
fn the_reset_of_a_smaller_group_does_not_strand_the_rest_of_a_larger() {
    let mut end = End::new(1);
    for count in [4, 2] {
        end.exchange.reset_group(end.now, 1, count).unwrap();
    }
    end.take(Message::for_group(1, GRA, 3)).take(Message::for_group(1, GRA, 1));
    assert_eq!([1, 2, 3, 4].map(|cic| end.exchange.observe(cic).state), [Use::Idle; 4]);
    assert_eq!(end.exchange.deadline(), None);
}

#[test]
fn an_unanswered_clear_forward_ends_in_a_reset() {
    let mut end = End::new(1);
    end.act(1, call(0)).act(1, Action::CallerClears).wait(59);
    end.sends(&format!("IAM1{}", " CLF1".repeat(8))).wait(1).sends("RSC1").hear(1, RLG);
    assert_eq!(end.exchange.observe(1).state, Use::Idle);
}

#[test]
fn a_group_message_counts_only_with_its_twin() {
    let (mut end, block) = (End::new(1), Message::for_group(1, MGB, 1));
    end.take(block).wait(6).take(block).take(Message::for_group(1, MGB, 2)).sends("");
    end.take(block).take(block).sends("MBA1").take(block).sends("");
    assert_eq!([2, 3].map(|cic| end.exchange.observe(cic).state), [Use::Blocked, Use::Idle]);
}

#[test]
fn a_call_displaced_by_a_group_is_repeated_outside_it_and_only_once() {
    let (mut end, block) = (End::new(1), Message::for_group(1, HGB, 2));
    end.act(1, call(0)).take(block).take(block).sends("IAM1 HBA1 IAM4");
    end.hear(4, RSC).sends("CLF4");
    assert_eq!(end.exchange.observe(4).tone, Tone::Congestion);
}

#[test]
fn a_reset_is_told_of_this_ends_blocking() {
    let (mut end, reset) = (End::new(1), Message::for_group(1, GRS, 3));
    end.act(2, Action::Block(true)).hear(2, BLA).hear(2, RSC).sends("BLO2 BLO2 RLG2");
    let answer = end.take(reset).take(reset).exchange.poll_message().unwrap();
    assert_eq!(answer.to_string(), "GRA on circuit 1 (range 3, status 0100)");
}

#[test]
fn an_unexpected_message_on_an_idle_circuit_is_put_right() {
    let mut end = End::new(1);
    end.hear(1, BLA).hear(2, UBA).hear(3, ANC).hear(4, RLG).sends("UBL1 RSC3");
    assert_eq!(end.exchange.counts().unreasonable, 4);
}

#[test]
fn a_missing_continuity_signal_fails_the_call_and_a_brief_loss_of_pilot_does_nothing() {
    let (mut caller, mut called) = (End::new(1), End::new(2));
    let seizure = caller.act(1, call(iam::CHECK_THIS_CIRCUIT)).exchange.poll_message().unwrap();
    called.act(2, Action::PilotLost(true)).take(seizure).wait(3).act(2, Action::PilotLost(false));
    called.wait(6).sends("").wait(6).sends("CFL1");
}

/// Carries messages both ways until there are none.
fn converse(ends: &mut [End; 2]) {
    for _ in 0..100 {
        let sent = ends.each_mut().map(|end| end.exchange.poll_message());
        if sent == [None; 2] {
            return;
        }
        for (end, message) in ends.iter_mut().rev().zip(sent) {
            message.map(|message| end.take(message));
        }
    }
    panic!("the exchanges never fall silent");
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn anything_on_one_circuit_leaves_a_call_on_another_alone(
        noise in vec((select(Signal::ALL), vec(any::<u8>(), 0..3), 0..20u64), 0..60),
    ) {
        let mut end = End::new(1);
        let address_complete = Message { cic: 1, signal: ACM, body: Body::Indicators(0) };
        end.act(1, call(0)).take(address_complete).hear(1, ANC).sends("IAM1");
        for (signal, rest, seconds) in noise {
            end.exchange.receive(end.now, 2, &[&[0, signal as u8], &rest[..]].concat());
            end.wait(seconds);
        }
        prop_assert!(end.exchange.observe(1).speech);
        prop_assert!(std::iter::from_fn(|| end.exchange.poll_message()).all(|sent| sent.cic != 1));
    }

    #[test]
    fn two_exchanges_return_to_idle_whatever_was_done_and_lost(
        steps in vec((0..2usize, 1..=4 as Cic, 0..12usize, 0..8u8), 0..60),
    ) {
        use Action::*;
        let actions = [
            call(0), call(iam::CHECK_THIS_CIRCUIT), CallerClears, Answer { charge: true },
            CalledPartyClears, Block(true), Block(false), Reset, TestContinuity, ReturnTone(true),
            PilotLost(true), Jam(true),
        ];
        let mut ends = [End::new(1), End::new(2)];
        for (side, cic, action, fate) in steps {
            let end = &mut ends[side];
            let _ = end.exchange.act(end.now, cic, actions[action]);
            match fate {
                0 => drop(end.exchange.poll_message()),
                1 => ends.iter_mut().for_each(|end| _ = end.wait(9)),
                2 => {}
                _ => converse(&mut ends),
            }
        }
        for action in [ReturnTone(true), Jam(false), PilotLost(false), Block(false), CallerClears] {
            for (side, cic) in (0..2).flat_map(|side| (1..=4).map(move |cic| (side, cic))) {
                ends[side].act(cic, action);
            }
        }
        for _ in 0..100 {
            converse(&mut ends);
            ends.iter_mut().for_each(|end| _ = end.wait(5));
        }
        for (end, cic) in ends.iter().flat_map(|end| (1..=4).map(move |cic| (end, cic))) {
            prop_assert_eq!(end.exchange.observe(cic).state, Use::Idle, "circuit {}", cic);
        }
    }
}
