//! Load sharing (Q.704 2.3.2).
//!
//! Each SLS has a fixed order of preference among the link sets, and among the links of each. So a
//! failure moves only the traffic of the link that failed, and its return moves only that back.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

/// The position, below `count`, that is usable and that `key` likes best. Keys spread evenly over
/// first choices, and those that share a first choice spread evenly over second choices.
pub(crate) fn pick(key: usize, count: usize, is_usable: impl Fn(usize) -> bool) -> Option<usize> {
    let first = key.checked_rem(count)?;
    let second = (first + 1 + key / count % (count - 1).max(1)) % count;
    [first, second].into_iter().find(|&position| is_usable(position)).or_else(|| {
        let usable = (0..count).filter(|&position| is_usable(position));
        usable
            .max_by_key(|position| FxBuildHasher.hash_one(FxBuildHasher.hash_one((key, position))))
    })
}

/// The key for the choice of a link, once `flow` has chosen the link set at `position` of `count`.
/// It leaves out what that choice used, so that every link of every set gets traffic.
pub(crate) fn key_within(flow: usize, flows: usize, position: usize, count: usize) -> usize {
    let (round, first) = (flow / count, flow % count);
    let round = if position == first { round } else { round / (count - 1) };
    round + first * flows.div_ceil(count)
}
