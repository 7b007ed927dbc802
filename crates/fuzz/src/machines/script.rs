//! The input of a state machine: an octet that chooses its settings, then steps. A separator ends
//! each, so that a change of length in one leaves the others as they are.

pub(crate) const MAX_STEPS: usize = 100;
const SEPARATOR: u8 = 0xdb;
/// Some actions, at side 0.
const FORGE: u8 = 32;
const RUN: u8 = 56;

#[derive(Clone, Copy)]
pub(crate) struct Step<'a> {
    pub(crate) action: u8,
    pub(crate) argument: u8,
    pub(crate) octets: &'a [u8],
}

pub(crate) fn read(script: &[u8]) -> (u8, impl Iterator<Item = Step<'_>>) {
    let (&setting, steps) = script.split_first().unwrap_or((&0, &[]));
    let steps = steps.split(|&octet| octet == SEPARATOR).filter_map(|step| {
        let (&[action, argument], octets) = step.split_first_chunk()?;
        Some(Step { action, argument, octets })
    });
    (setting, steps.take(MAX_STEPS))
}

pub(crate) fn write<'a>(setting: u8, steps: impl IntoIterator<Item = Step<'a>>) -> Vec<u8> {
    let write =
        |step: Step<'_>| [&[step.action, step.argument], step.octets, &[SEPARATOR]].concat();
    [setting].into_iter().chain(steps.into_iter().flat_map(write)).collect()
}

/// Each action and each forged message, for the fuzzer to combine.
pub(crate) fn seeds(messages: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let step = |action, octets| Step { action, argument: 1, octets };
    let actions = (0..64).map(|action| step(action, &[]));
    let forgeries = messages.iter().map(|message| step(FORGE, message));
    actions.chain(forgeries).map(|first| write(0, [first, step(RUN, &[])])).collect()
}
