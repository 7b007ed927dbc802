use hdrhistogram::Histogram;

/// Round-trip delay in microseconds. The ends are exact, and the rest is right to 1 %.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Delay {
    pub min: u32,
    pub median: u32,
    pub p99: u32,
    pub max: u32,
}

/// Any number of delays, in constant memory.
#[derive(Debug)]
pub(crate) struct Delays {
    histogram: Histogram<u64>,
    min: u32,
    max: u32,
}

impl Default for Delays {
    fn default() -> Self {
        let histogram = Histogram::new(2).expect("two significant figures are allowed");
        Self { histogram, min: u32::MAX, max: 0 }
    }
}

impl Delays {
    #[inline]
    pub(crate) fn record(&mut self, micros: u32) {
        self.histogram.record(micros.into()).expect("the histogram grows as needed");
        self.min = self.min.min(micros);
        self.max = self.max.max(micros);
    }

    /// Moves all of `other` into this.
    pub(crate) fn absorb(&mut self, other: &mut Self) {
        self.histogram.add(&other.histogram).expect("the histogram grows as needed");
        other.histogram.reset();
        self.min = self.min.min(std::mem::replace(&mut other.min, u32::MAX));
        self.max = self.max.max(std::mem::take(&mut other.max));
    }

    pub(crate) fn summary(&self) -> Option<Delay> {
        let (min, max) = (self.min, self.max);
        let at = |quantile| {
            self.histogram.value_at_quantile(quantile).clamp(min.into(), max.into()) as u32
        };
        (!self.histogram.is_empty()).then(|| Delay { min, median: at(0.5), p99: at(0.99), max })
    }
}
