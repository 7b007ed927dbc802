use std::fmt;
use std::time::Duration;

use ss7lab_hdlc::{Damage, Received};
use ss7lab_types::Time;

use super::*;

#[derive(Clone)]
struct Ring;

impl fmt::Display for Ring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("ring")
    }
}

impl Order for Ring {
    fn name(&self) -> &'static str {
        "ring"
    }
}

/// Sends back what it receives, and refuses every order.
struct Echo(Vec<u8>);

impl Equipment for Echo {
    type Order = Ring;

    fn order(&mut self, _: Time, _: Ring) -> Result<(), String> {
        Err("no bell".into())
    }

    fn receive(&mut self, _: Time, _: usize, received: Received<'_>) {
        if let Received::Unit(unit) = received {
            self.0 = unit.to_vec();
        }
    }

    fn transmit(&mut self, _: Time, _: usize, unit: &mut Vec<u8>) {
        unit.append(&mut self.0);
    }

    fn deadline(&self) -> Option<Time> {
        None
    }

    fn handle_deadline(&mut self, _: Time) {}
}

impl Bench for Session<Ring> {
    type Order = Ring;

    fn session(&mut self) -> &mut Self {
        self
    }

    async fn tidy(&mut self) {}

    async fn recover(&mut self) -> bool {
        true
    }
}

fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

async fn timer(b: &mut Session<Ring>, value: u64) -> Outcome {
    let range = ms(1000)..=ms(1500);
    b.measure(Measurement { timer: "T3".into(), value: ms(value), error: ms(10), range }, b.now())
}

async fn ring(b: &mut Session<Ring>) -> Outcome {
    b.order(Ring)?;
    b.next(b.now() + ms(60_000)).await.map(drop)
}

async fn unreached(b: &mut Session<Ring>) -> Outcome {
    b.note("tried".into());
    Err(b.failure("SIO".into(), "SIOS".into(), b.now()).in_precondition())
}

async fn endless(b: &mut Session<Ring>) -> Outcome {
    b.play(0, Script { once: vec![], held: vec![(Signal::Unit(vec![0; 270]), 1)] });
    loop {
        b.next(b.now() + ms(1000)).await?;
    }
}

const SUITE: Suite<Session<Ring>> = Suite {
    name: "toy",
    groups: &[
        (
            "timers",
            &[
                case!("1.1", Compatibility, "inside", timer(1010)),
                case!("1.2", Validation, "near", timer(1510)),
                case!("1.10", Validation, "outside", "bell" => ring(), "late" => timer(1511)),
            ],
        ),
        (
            "others",
            &[
                case!("10.1", Validation, "order", ring()),
                case!("10.2", Validation, "half", "timer" => timer(1200), "bell" => ring()),
                case!("10.3", Validation, "unreached", unreached()),
                case!("10.4", Validation, "endless", endless()),
            ],
        ),
    ],
};

fn report(number: &str, orders: &[&str], order_delay: Duration) -> Report {
    let conditions =
        Conditions { bit_stream: None, continuous: false, order_delay, ..Conditions::default() };
    let orders = orders.iter().map(|&order| order.into()).collect();
    let world = Box::new(Virtual::new(Echo(Vec::new()), conditions));
    let mut bench = Session::new(world, Capabilities { orders, ..Capabilities::default() });
    block_on(run(&mut bench, SUITE.select(&[number], Purpose::Validation).unwrap()[0]))
}

#[test]
fn verdicts_follow_the_rules_and_give_their_reasons() {
    use Verdict::*;
    for (number, verdict, reason) in [
        ("1.1", Pass, ""),
        ("1.2", Inconclusive, "T3 = 1.51 s ± 0.01 s is too near a limit for a T3 of 1 s to 1.5 s"),
        (
            "1.10",
            Fail,
            "late: after \"the start\", expected T3 of 1 s to 1.5 s, \
             but got T3 = 1.511 s ± 0.01 s at 0 s",
        ),
        ("10.1", NotApplicable, "the profile has no order ring"),
        ("10.2", Inconclusive, "left out \"bell\": the profile has no order ring"),
    ] {
        let report = report(number, &[], ms(0));
        assert_eq!((report.verdict, &*report.reason), (verdict, reason));
    }
}

#[test]
fn a_fault_in_a_precondition_is_tried_again_and_is_no_failure() {
    let report = report("10.3", &[], ms(0));
    assert_eq!((report.verdict, report.notes.len()), (Verdict::Inconclusive, 2));
}

#[test]
fn an_order_that_is_refused_or_hangs_is_inconclusive() {
    assert_eq!(report("10.1", &["ring"], ms(1)).reason, "the order ring failed: no bell");
    let hung = report("10.1", &["ring"], ms(99_000));
    assert_eq!(hung.reason, "the order ring was not carried out in 30 s");
    assert_eq!((hung.verdict, hung.duration), (Verdict::Inconclusive, ms(30_000)));
}

#[test]
fn an_endless_part_meets_its_guard_and_its_trace_is_bounded() {
    let Report { reason, trace, .. } = report("10.4", &[], ms(0));
    assert_eq!(reason, "not over in 1800 s");
    assert_eq!(trace.entries().len(), 2 * Trace::KEPT);
    assert!(trace.omitted() > 40_000);
}

#[test]
fn cases_are_selected_by_number_group_and_purpose() {
    let select = |names: &[&str], purpose| {
        let cases = SUITE.select(names, purpose).map_err(|error| error.to_string())?;
        Ok::<_, String>(cases.iter().map(|case| case.number).collect::<Vec<_>>().join(" "))
    };
    assert_eq!(select(&["10.2", "1.1", "1.1"], Purpose::Validation).unwrap(), "1.1 10.2");
    assert_eq!(select(&["1"], Purpose::Validation).unwrap(), "1.1 1.2 1.10");
    assert_eq!(select(&[], Purpose::Compatibility).unwrap(), "1.1");
    assert!(select(&["10"], Purpose::Compatibility).unwrap_err().contains("none of the chosen"));
    assert_eq!(
        select(&["1."], Purpose::Validation).unwrap_err(),
        "toy has no case or group \"1.\": its cases run from 1.1 to 10.4"
    );
}

#[test]
fn a_player_sends_bursts_whole_and_changes_script_between_rounds() {
    let unit = |octet| Signal::Unit(vec![octet]);
    let damaged = Signal::Damaged(vec![], Damage::BadFcs);
    let mut player = Player::default();
    let play = |player: &mut Player, count| -> String {
        let mut text = String::new();
        for _ in 0..count {
            let letter = match player.advance(|| text.push('|')) {
                Some((Signal::Unit(unit), news)) => (char::from(unit[0]), news),
                Some((_, news)) => ('x', news),
                None => ('-', false),
            };
            text.push(if letter.1 { letter.0.to_ascii_uppercase() } else { letter.0 });
        }
        text
    };
    assert_eq!(play(&mut player, 1), "-");
    let held = vec![(damaged, 1), (unit(b'b'), 2)];
    assert!(player.load(Script { once: vec![(unit(b'a'), 2)], held }));
    assert_eq!(play(&mut player, 6), "Aa|XBbX");
    assert!(player.load(Script { once: vec![], held: vec![(unit(b'c'), 1)] }));
    assert!(player.load(Script { once: vec![(unit(b'd'), 1)], held: vec![(unit(b'e'), 0)] }));
    assert_eq!(play(&mut player, 5), "bb|CD|-");
}

/// A world whose lines are held up for 100 ms, until they have been asked this often.
struct HeldUp(u32);

impl World<Ring> for HeldUp {
    fn now(&self) -> Time {
        Time::ZERO
    }

    fn line(&self, _: usize) -> Line {
        Line { bit_stream: None, error: Duration::ZERO }
    }

    /// It is called at both ends of a part.
    fn take_lateness(&mut self) -> Duration {
        let lateness = if self.0 > 0 { ms(100) } else { ms(99) };
        self.0 = self.0.saturating_sub(1);
        lateness
    }

    fn play(&mut self, _: usize, _: Script) {}

    fn order(&mut self, _: Ring) {}

    fn next(&mut self, _: Time) -> BoxFuture<'_, Option<(Time, Event)>> {
        Box::pin(std::future::ready(None))
    }
}

#[test]
fn a_fault_counts_only_if_the_bench_was_not_held_up() {
    let report = |is_right, parts: u32| {
        let mut bench = Session::new(Box::new(HeldUp(2 * parts)), Capabilities::default());
        let right = case!("1", Validation, "timer", timer(1200));
        let wrong = case!("1", Validation, "timer", timer(2000));
        let report = block_on(run(&mut bench, if is_right { &right } else { &wrong }));
        (report.verdict, report.notes.len())
    };
    assert_eq!(report(false, 0), (Verdict::Fail, 0));
    assert_eq!(report(false, 2), (Verdict::Fail, 2));
    assert_eq!(report(false, 3), (Verdict::Inconclusive, 2));
    assert_eq!(report(true, 3), (Verdict::Pass, 0));
}
