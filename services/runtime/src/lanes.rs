//! The threads that carry signalling, when one process has all the services.
//!
//! A batch passes through up to five tasks of a point. On a shared pool, each hand-over can wake
//! another thread and move the batch to another cache, which costs more than the work on it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::runtime::{Builder, Handle, Runtime};

/// Deals the points out among single threads. By default there are none, and tasks run where
/// they are spawned.
#[derive(Clone, Default)]
pub struct Lanes {
    most: usize,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    lanes: Vec<Runtime>,
    by_point: HashMap<String, usize>,
}

impl Lanes {
    /// The other cores are left to the API, the database and level 2.
    pub fn on_half_the_cores() -> Self {
        Self::new(std::thread::available_parallelism().map_or(1, |cores| cores.get().div_ceil(2)))
    }

    fn new(most: usize) -> Self {
        Self { most, state: Arc::default() }
    }

    pub(crate) fn of(&self, point: &str) -> Option<Handle> {
        let State { lanes, by_point } = &mut *self.state();
        let next = by_point.len().checked_rem(self.most)?;
        let index = *by_point.entry(point.into()).or_insert(next);
        while lanes.len() <= index {
            let mut builder = Builder::new_multi_thread();
            let lane = builder.worker_threads(1).thread_name("signalling").enable_all().build();
            let warn =
                |error: &_| tracing::warn!("point {point} has no thread of its own: {error}");
            lanes.push(lane.inspect_err(warn).ok()?);
        }
        Some(lanes[index].handle().clone())
    }

    pub fn alive_tasks(&self) -> usize {
        self.state().lanes.iter().map(|lane| lane.metrics().num_alive_tasks()).sum()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for State {
    /// A plain drop would wait, which no task may do.
    fn drop(&mut self) {
        self.lanes.drain(..).for_each(Runtime::shutdown_background);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_point_keeps_to_one_thread_and_points_are_dealt_in_turn() {
        let (lanes, mut threads) = (Lanes::new(2), Vec::new());
        for point in ["a", "b", "a", "c", "b"] {
            let task = lanes.of(point).unwrap().spawn(async { std::thread::current().id() });
            threads.push(task.await.unwrap());
        }
        let (a, b) = (threads[0], threads[1]);
        assert_ne!(a, b);
        assert_eq!(threads, [a, b, a, a, b]);
        assert!(Lanes::default().of("a").is_none());
    }
}
