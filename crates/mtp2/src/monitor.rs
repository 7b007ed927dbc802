//! The error rate monitors (Q.703 clause 10).

/// The signal unit error rate monitor: a leaky bucket.
#[derive(Debug, Default)]
pub(crate) struct Suerm {
    errors: u8,
    /// It wraps at D = 256 units, which forgives one error.
    units: u8,
}

impl Suerm {
    const THRESHOLD: u8 = 64;

    /// Counts a unit, and tells whether the link has failed.
    pub(crate) fn count(&mut self, errored: bool) -> bool {
        self.errors += u8::from(errored);
        let failed = self.errors >= Self::THRESHOLD;
        self.units = self.units.wrapping_add(1);
        self.errors = self.errors.saturating_sub(u8::from(self.units == 0));
        failed
    }
}

/// The alignment error rate monitor, and the proving periods that it has aborted.
#[derive(Debug, Default)]
pub(crate) struct Aerm {
    errors_left: u8,
    aborted_periods: u8,
}

impl Aerm {
    const NORMAL_THRESHOLD: u8 = 4;
    const EMERGENCY_THRESHOLD: u8 = 1;
    const ATTEMPTS: u8 = 5;

    pub(crate) fn begin_period(&mut self, emergency: bool) {
        self.errors_left =
            if emergency { Self::EMERGENCY_THRESHOLD } else { Self::NORMAL_THRESHOLD };
    }

    pub(crate) fn period_is_aborted(&self) -> bool {
        self.errors_left == 0
    }

    /// Counts an error, and tells whether alignment is not possible.
    pub(crate) fn count_error(&mut self) -> bool {
        self.aborted_periods += u8::from(self.errors_left == 1);
        self.errors_left = self.errors_left.saturating_sub(1);
        self.aborted_periods >= Self::ATTEMPTS
    }
}
