//! Which connections an API keeps when it has too many.
//!
//! An idle connection is closed only when another needs its place. A timeout would now and then
//! cross with a client's next call, and fail it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::task::Waker;
use std::time::Duration;

use futures_util::task::AtomicWaker;
use http::{Request, Response};
use http_body_util::BodyExt;
use http_body_util::combinators::MapErr;
use tokio::time::Instant;
use tonic::Status;
use tonic::body::Body;

/// After its last call: the answer may still be on its way, and another call may follow.
const GRACE: Duration = Duration::from_secs(30);

pub(crate) struct Places {
    most: usize,
    taken: Vec<Weak<Place>>,
}

impl Places {
    pub(crate) fn new(most: usize) -> Self {
        Self { most, taken: Vec::new() }
    }

    pub(crate) fn take(&mut self) -> Option<Arc<Place>> {
        if self.taken.len() == self.most {
            self.taken.retain(|place| place.strong_count() > 0);
        }
        (self.taken.len() < self.most).then(|| {
            let usage = Mutex::new(Usage { calls: 0, kept_until: Instant::now() });
            let place = Arc::new(Place { usage, is_lost: false.into(), task: AtomicWaker::new() });
            self.taken.push(Arc::downgrade(&place));
            place
        })
    }

    /// Takes its place from the connection that has been idle for longest, if any is idle.
    pub(crate) fn make_room(&mut self) -> Option<()> {
        let idle = self.taken.iter().enumerate();
        let idle = idle.filter_map(|(index, place)| Some((place.upgrade()?.idle_from()?, index)));
        let (_, index) = idle.min().filter(|(from, _)| *from <= Instant::now())?;
        if let Some(place) = self.taken.remove(index).upgrade() {
            place.is_lost.store(true, Ordering::Release);
            place.task.wake();
        }
        Some(())
    }
}

/// A connection holds it, and gives each of its requests a `Weak` one.
pub(crate) struct Place {
    usage: Mutex<Usage>,
    is_lost: AtomicBool,
    task: AtomicWaker,
}

struct Usage {
    calls: usize,
    kept_until: Instant,
}

impl Place {
    /// If not, `waker` is woken when it is.
    pub(crate) fn is_lost(&self, waker: &Waker) -> bool {
        self.task.register(waker);
        self.is_lost.load(Ordering::Acquire)
    }

    fn idle_from(&self) -> Option<Instant> {
        let usage = self.usage();
        (usage.calls == 0).then_some(usage.kept_until)
    }

    fn usage(&self) -> MutexGuard<'_, Usage> {
        self.usage.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Keeps its connection's place. Only a request that has been let in is one.
pub(crate) struct Call(Arc<Place>);

impl Call {
    pub(crate) fn of(request: &Request<Body>) -> Option<Self> {
        let place = request.extensions().get::<Weak<Place>>()?.upgrade()?;
        place.usage().calls += 1;
        Some(Self(place))
    }

    /// For [`until_its_end`] to find.
    pub(crate) fn leave_in(self, response: &mut Response<Body>) {
        response.extensions_mut().insert(Arc::new(self));
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        let mut usage = self.0.usage();
        usage.calls -= 1;
        usage.kept_until = Instant::now() + GRACE;
    }
}

/// Makes a response's call last as long as its body. The body is not boxed again, and so its
/// messages cost no more.
pub(crate) fn until_its_end(
    mut response: Response<Body>,
) -> Response<MapErr<Body, impl FnMut(Status) -> Status>> {
    let call = response.extensions_mut().remove::<Arc<Call>>();
    response.map(|body| {
        body.map_err(move |status| {
            let _ = &call;
            status
        })
    })
}

#[cfg(test)]
mod tests {
    use tokio::time::advance;

    use super::*;

    const MOMENT: Duration = Duration::from_millis(1);

    fn is_lost(place: &Place) -> bool {
        place.is_lost(Waker::noop())
    }

    fn body_of_a_call(place: &Arc<Place>) -> impl Sized + use<> {
        let (mut request, mut response) = (Request::default(), Response::default());
        request.extensions_mut().insert(Arc::downgrade(place));
        Call::of(&request).unwrap().leave_in(&mut response);
        until_its_end(response).into_body()
    }

    #[tokio::test(start_paused = true)]
    async fn a_place_is_kept_while_any_call_is_open_and_for_a_while_after() {
        let mut places = Places::new(1);
        let place = places.take().unwrap();
        let stream = body_of_a_call(&place);
        drop(body_of_a_call(&place));
        advance(Duration::from_hours(48)).await;
        assert_eq!(places.make_room(), None);
        drop(stream);
        advance(GRACE - MOMENT).await;
        assert!(places.make_room().is_none() && places.take().is_none() && !is_lost(&place));
        advance(MOMENT).await;
        assert!(places.make_room().is_some() && places.take().is_some() && is_lost(&place));
    }

    #[tokio::test(start_paused = true)]
    async fn the_connection_that_has_been_idle_for_longest_goes_first() {
        let mut places = Places::new(3);
        let called = places.take().unwrap();
        drop(body_of_a_call(&called));
        let early = places.take().unwrap();
        advance(GRACE + MOMENT).await;
        let late = places.take().unwrap();
        for place in [early, called, late] {
            assert!(!is_lost(&place));
            assert!(places.make_room().is_some() && is_lost(&place));
        }
    }

    #[tokio::test]
    async fn a_connection_that_ends_frees_its_place() {
        let mut places = Places::new(1);
        let place = places.take().unwrap();
        assert!(places.take().is_none());
        drop(place);
        assert!(places.take().is_some());
    }
}
