//! Two exchanges with four circuits. On the wire, each message is behind its SLS.

use ss7lab_tup::Action::{self, *};
use ss7lab_tup::{Exchange, Initial, LINES, Message, Reason, Use};
use ss7lab_types::Time;

use super::script::{self, Step};
use super::{End, Pair, SECOND, choose, points};
use crate::examples::user_parts::tup_behind_sls;

const CIRCUITS: u16 = 4;
const REASONS: [Reason; 3] = [Reason::Maintenance, Reason::Hardware, Reason::Software];

/// With `choice` 0, a plain one to a free line.
fn call(choice: u8) -> Action {
    let digits = choose(&LINES, choice).0;
    let indicators = choose(&[0, 0x10, 0x20, 0x14, 0x240], choice / 2);
    let initial =
        Initial { category: 10, indicators, digits, user_group: (choice > 50).then_some(1) };
    Call(ss7lab_tup::Call { initial, overlap: choice % 2 == 1 })
}

impl End for Exchange {
    fn act(&mut self, now: Time, Step { action, argument, .. }: Step<'_>) {
        let (cic, choice) = (1 + u16::from(argument) % CIRCUITS, argument / 4);
        let (is_on, count) = (choice % 2 == 1, 2 + u16::from(choice / 2 % 3));
        let faults = [ReturnTone(is_on), PilotLost(is_on), Jam(is_on)];
        let _ = match action {
            0..4 => Exchange::act(self, now, cic, call(choice)),
            4..7 => Exchange::act(self, now, cic, choose(&faults, action)),
            7 | 8 => self.block_group(now, cic, count, choose(&REASONS, choice / 6), is_on),
            9 => self.reset_group(now, cic, count),
            _ => {
                let answer = Answer { charge: is_on };
                let others =
                    [CallerClears, answer, CalledPartyClears, Block(is_on), Reset, TestContinuity];
                Exchange::act(self, now, cic, choose(&others, action))
            }
        };
    }

    fn receive(&mut self, now: Time, message: &[u8]) {
        if let [sls, data @ ..] = message {
            Exchange::receive(self, now, *sls, data);
        }
    }

    fn sent(&mut self, _: Time) -> Vec<Vec<u8>> {
        let encode = |message: Message| {
            let octets = tup_behind_sls(&message);
            assert_eq!(Message::decode(octets[0], &octets[1..]), Ok(message));
            octets
        };
        std::iter::from_fn(|| self.poll_message()).map(encode).collect()
    }

    fn deadline(&self) -> Option<Time> {
        Exchange::deadline(self)
    }

    fn handle_deadline(&mut self, now: Time) {
        Exchange::handle_deadline(self, now);
    }
}

pub(crate) fn check(input: &[u8]) {
    let mut pair = Pair::new(|side| Exchange::new(points(side).0, points(side).1, 1..=CIRCUITS));
    pair.play(script::read(input).1);
    let everywhere = |pair: &mut Pair<Exchange>, actions: &[Action]| {
        for (cic, &action) in (1..=CIRCUITS).flat_map(|cic| actions.iter().map(move |it| (cic, it)))
        {
            pair.both(|exchange, now| assert_eq!(exchange.act(now, cic, action), Ok(())));
        }
        pair.run(70 * SECOND);
    };
    everywhere(&mut pair, &[ReturnTone(true), Jam(false), PilotLost(false), CallerClears]);
    for reason in REASONS {
        pair.both(|end, now| assert_eq!(end.block_group(now, 1, CIRCUITS, reason, false), Ok(())));
    }
    everywhere(&mut pair, &[Reset]);
    for cic in 1..=CIRCUITS {
        pair.both(|exchange, _| assert_eq!(exchange.observe(cic).state, Use::Idle, "{cic}"));
    }
    for (side, action) in [(0, call(0)), (1, Answer { charge: true })] {
        assert_eq!(pair.ends[side].act(pair.now, 1, action), Ok(()));
        pair.run(SECOND);
    }
    pair.both(|exchange, _| assert!(exchange.observe(1).speech));
}
