//! How a run is put into words, in reports and in the terminal alike.

use ss7lab_proto::Timestamp;
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{
    ConformanceRun, MeasuredTimer, MtRun, Run, RunState, Verdict, VerificationRun,
};
use ss7lab_proto::tester::v1::{Counts, Delay};
use ss7lab_runtime::enum_name;

pub const VERDICTS: [Verdict; 4] =
    [Verdict::Pass, Verdict::Fail, Verdict::Inconclusive, Verdict::NotApplicable];
pub const STATES: [RunState; 3] = [RunState::Running, RunState::Finished, RunState::Interrupted];

pub fn verdict(verdict: Verdict) -> String {
    enum_name(verdict.as_str_name(), "VERDICT_")
}

pub fn state(state: RunState) -> String {
    enum_name(state.as_str_name(), "RUN_STATE_")
}

pub fn parse_verdict(text: &str) -> Result<Verdict, String> {
    parse_name(text, &VERDICTS, verdict)
}

pub fn parse_state(text: &str) -> Result<RunState, String> {
    parse_name(text, &STATES, state)
}

/// In any letter case, and with a space or a hyphen for an underscore.
fn parse_name<T: Copy>(text: &str, choices: &[T], name: fn(T) -> String) -> Result<T, String> {
    let wanted = text.trim().to_lowercase().replace([' ', '-'], "_");
    choices.iter().copied().find(|&choice| name(choice) == wanted).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().copied().map(name));
        format!("{text:?} is not one of {}", names.join(", "))
    })
}

/// The verdict, unless the run has not reached one.
pub fn standing(run: &Run) -> String {
    match run.state() {
        RunState::Finished | RunState::Unspecified => verdict(run.verdict()),
        unfinished => state(unfinished),
    }
}

/// RFC 3339, in UTC, with this many digits after the second.
pub fn time(time: Option<Timestamp>, digits: usize) -> Option<String> {
    let time = jiff::Timestamp::new(time?.seconds, time?.nanos).ok()?;
    Some(format!("{time:.digits$}"))
}

/// A time with its offset, or a date, which begins at midnight in UTC.
pub fn parse_time(text: &str) -> Result<Timestamp, String> {
    let time = text.parse().or_else(|_| format!("{text}T00:00Z").parse::<jiff::Timestamp>());
    let time = time.map_err(|_| {
        format!("{text:?} is neither a date, as 2030-01-31, nor a time with its zone, as 2030-01-31T09:30Z")
    })?;
    Ok(std::time::SystemTime::from(time).into())
}

pub fn millis(micros: u64) -> String {
    format!("{:.3}", micros as f64 / 1e3)
}

pub fn seconds(micros: u64) -> String {
    // Cut, not rounded, as in a case's reason.
    format!("{:.3}", (micros / 1000) as f64 / 1e3)
}

/// What was tested, to follow the run's kind.
pub fn summary(run: &Run) -> String {
    match &run.detail {
        Some(Detail::Mt(mt)) => mt_summary(mt),
        Some(Detail::Conformance(run)) => match run.profile.as_str() {
            "" => format!("{} of our own stack in virtual time", run.suite),
            profile => format!("{} of {profile}", run.suite),
        },
        Some(Detail::Verification(test)) => verification_summary(test),
        None => String::new(),
    }
}

fn mt_summary(mt: &MtRun) -> String {
    let MtRun { point, peer_pc, .. } = mt;
    let parameters = mt.parameters.unwrap_or_default();
    let (seconds, sls) = (parameters.duration_seconds, parameters.sls);
    match (parameters.rate, parameters.length) {
        (0, _) => format!("at {point} for {peer_pc}: {seconds} s, SLS {sls}"),
        (rate, length) => {
            format!(
                "from {point} to {peer_pc}: {rate}/s of {length} octets for {seconds} s, SLS {sls}"
            )
        }
    }
}

fn verification_summary(test: &VerificationRun) -> String {
    let subject = match (test.peer_pc, test.cic) {
        (Some(pc), Some(cic)) => format!("{pc}, CIC {cic}"),
        (Some(pc), None) => pc.to_string(),
        (None, _) => format!("title {}", test.title),
    };
    format!("{} ({}) to {subject}", test.point, test.pc)
}

pub fn tally(run: &ConformanceRun) -> String {
    let ConformanceRun { selected, passed, failed, inconclusive, not_applicable, .. } = run;
    format!(
        "{passed} of {selected} passed, {failed} failed, {inconclusive} inconclusive, \
         {not_applicable} not applicable"
    )
}

pub fn timer(timer: &MeasuredTimer) -> String {
    let [value, error] = [timer.value_micros, timer.error_micros].map(seconds);
    format!("{} = {value} ± {error} s", timer.name)
}

/// Two of traffic, four of the network's faults, and two of our own.
pub fn counts(counts: Option<Counts>) -> [(&'static str, u64); 8] {
    let counts = counts.unwrap_or_default();
    [
        ("sent", counts.sent),
        ("received", counts.received),
        ("lost", counts.lost),
        ("duplicated", counts.duplicated),
        ("missequenced", counts.missequenced),
        ("corrupted", counts.corrupted),
        ("unsent", counts.unsent),
        ("unread", counts.unread),
    ]
}

pub fn delays(delay: Delay) -> [(&'static str, u64); 4] {
    [
        ("min_micros", delay.min_micros),
        ("median_micros", delay.median_micros),
        ("p99_micros", delay.p99_micros),
        ("max_micros", delay.max_micros),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_a_date_or_has_its_zone() {
        let seconds = |text| parse_time(text).map(|time| time.seconds).ok();
        assert_eq!(seconds("1970-01-02"), Some(86_400));
        assert_eq!(seconds("1970-01-02T01:00+01:00"), Some(86_400));
        assert_eq!(seconds("1970-01-02 00:01:00Z"), Some(86_460));
        for ambiguous in ["1970-01-02T01:00", "01/02/1970", "yesterday", ""] {
            assert_eq!(seconds(ambiguous), None);
        }
    }
}
