//! Times as text, in UTC. The calendar is consulted once for each second.

use ss7lab_types::Time;

const NANOS: u64 = 1_000_000_000;
const DATE: usize = "1970-01-01T".len();

#[derive(Default)]
pub(super) struct Clock {
    second: Option<u64>,
    text: String,
}

impl Clock {
    /// RFC 3339, to the nanosecond.
    pub(super) fn write(&mut self, time: Time, out: &mut String) {
        out.push_str(self.whole_second(time));
        write_fraction(time, 9, out);
        out.push('Z');
    }

    pub(super) fn write_time_of_day(&mut self, time: Time, out: &mut String) {
        out.push_str(&self.whole_second(time)[DATE..]);
        write_fraction(time, 6, out);
    }

    fn whole_second(&mut self, time: Time) -> &str {
        let second = time.as_nanos() / NANOS;
        if self.second.replace(second) != Some(second) {
            self.text = jiff::Timestamp::from_second(second as i64).unwrap_or_default().to_string();
        }
        self.text.trim_end_matches('Z')
    }
}

fn write_fraction(time: Time, digits: usize, out: &mut String) {
    out.push('.');
    // The leading 1 keeps the zeros after it.
    out.push_str(&itoa::Buffer::new().format(NANOS + time.as_nanos() % NANOS)[1..=digits]);
}
