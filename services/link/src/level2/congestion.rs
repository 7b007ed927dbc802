//! The three congestion thresholds of Q.704 3.8.2, as parts of a link's buffers.

/// Abatement and onset. Each abatement is above the onset before it.
const THRESHOLDS: [(f32, f32); 3] = [(0.125, 0.25), (0.375, 0.5), (0.625, 0.75)];

pub(super) fn level(present: u32, load: f32) -> u32 {
    let is_passed = |&(level, (abatement, onset)): &(u32, (f32, f32))| {
        load > if level <= present { abatement } else { onset }
    };
    (1..).zip(THRESHOLDS).take_while(is_passed).count() as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_lasts_from_its_onset_to_its_abatement() {
        let mut present = 0;
        let levels = [0.2, 0.3, 0.2, 0.8, 0.7, 0.6, 0.4, 0.3, 0.1, 0.2].map(|load| {
            present = level(present, load);
            present
        });
        assert_eq!(levels, [0, 1, 1, 3, 3, 2, 2, 1, 0, 0]);
    }
}
