use std::time::Duration;

use tonic::Code;

use super::*;
use crate::record::INTERRUPTED;

on_both!(
    the_end_of_a_stream_interrupts_its_run,
    a_recorder_may_give_its_own_reason,
    a_stale_stream_cannot_touch_a_run_that_was_taken_up,
    a_run_is_interrupted_when_its_writer_dies_and_not_before,
    stopping_the_service_interrupts_its_runs,
    a_failed_write_ends_every_stream_and_loses_nothing,
);

fn assert_interrupted(run: &Run, reasons: &[&str]) {
    assert_eq!((run.state(), run.verdict()), (RunState::Interrupted, Verdict::Inconclusive));
    assert_eq!(run.reasons, reasons);
    assert!(run.ended.is_some());
}

/// A vanished peer is noticed a moment later.
async fn once_ended(store: &Store, id: &str) -> Run {
    for _ in 0..1000 {
        match store.run(id).await {
            run if run.state() != RunState::Running => return run,
            _ => tokio::time::sleep(Duration::from_millis(10)).await,
        }
    }
    panic!("the run is still running");
}

async fn the_end_of_a_stream_interrupts_its_run(place: &Place) {
    let (store, dropped) = (place.start().await, running());
    let closed = Run { reasons: vec!["1 was lost".into()], ..running() };
    let stream = store.record(&dropped).await;
    store.record(&closed).await.close().await;
    let stored = store.run(&closed.id).await;
    assert_interrupted(&stored, &["1 was lost", INTERRUPTED]);
    assert_eq!(stored.detail, closed.detail);

    assert_eq!(store.run(&dropped.id).await, dropped);
    drop(stream);
    assert_interrupted(&once_ended(&store, &dropped.id).await, &[INTERRUPTED]);
    let _again = store.record(&dropped).await;
    assert_eq!(store.run(&dropped.id).await, dropped);
}

async fn a_recorder_may_give_its_own_reason(place: &Place) {
    let store = place.start().await;
    for (reasons, stored) in [(vec![], INTERRUPTED), (vec!["no tester".into()], "no tester")] {
        let run = Run { state: RunState::Interrupted.into(), reasons, ..running() };
        store.record(&run).await.close().await;
        assert_interrupted(&store.run(&run.id).await, &[stored]);
    }
}

async fn a_stale_stream_cannot_touch_a_run_that_was_taken_up(place: &Place) {
    let store = place.start().await;
    for successor in [store.clone(), place.start().await] {
        let run = running();
        let (closing, mut writing) = (store.record(&run).await, store.record(&run).await);
        let newer = Run { notes: vec!["newer".into()], ..run.clone() };
        let _stream = successor.record(&newer).await;
        closing.close().await;
        assert_eq!(writing.store(&run).await.unwrap_err().code(), Code::Aborted);
        assert_eq!(store.run(&run.id).await, newer);
    }
}

async fn a_run_is_interrupted_when_its_writer_dies_and_not_before(place: &Place) {
    let (doomed, alive) = (running(), running());
    let elsewhere = tokio::runtime::Builder::new_multi_thread().enable_all().build().unwrap();
    let (url, run) = (place.url.clone(), doomed.clone());
    let write = async move { Store::start(&url).await.unwrap().record(&run).await };
    let _doomed_stream = elsewhere.spawn(write).await.unwrap();
    let _live_stream = place.start().await.record(&alive).await;

    let reader = place.start().await;
    assert_eq!(reader.run(&doomed.id).await, doomed);
    elsewhere.shutdown_background();
    assert_interrupted(&once_ended(&reader, &doomed.id).await, &[INTERRUPTED]);
    assert_eq!(reader.run(&alive.id).await, alive);
}

async fn stopping_the_service_interrupts_its_runs(place: &Place) {
    let (store, run) = (place.start().await, running());
    let _stream = store.record(&run).await;
    store.0.stop().await;
    assert_interrupted(&place.start().await.run(&run.id).await, &[INTERRUPTED]);
}

async fn a_failed_write_ends_every_stream_and_loses_nothing(place: &Place) {
    let (store, run, other) = (place.start().await, running(), running());
    let (mut stream, mut quiet) = (store.record(&run).await, store.record(&other).await);
    place.execute("ALTER TABLE events RENAME TO away").await;
    let end = request(&finished(&run), [1], [1]);
    let status = stream.send(end.clone()).await.unwrap_err();
    assert_eq!(status.code(), Code::Unavailable);
    assert!(status.message().contains("events"), "{status}");
    assert_eq!(quiet.responses.message().await.unwrap_err().code(), Code::Unavailable);

    place.execute("ALTER TABLE away RENAME TO events").await;
    assert_interrupted(&once_ended(&store, &run.id).await, &[INTERRUPTED]);
    assert_eq!(store.samples(&run.id).await, []);
    store.stream().await.send(end).await.unwrap();
    assert_eq!(store.run(&run.id).await, finished(&run));
}
