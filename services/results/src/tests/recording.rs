use tokio::task::JoinSet;
use tonic::Code;

use super::*;

on_both!(
    every_field_comes_back,
    a_repeated_request_changes_nothing,
    a_finished_run_never_changes,
    only_a_finished_run_has_a_verdict,
    odd_text_and_huge_counts_are_stored,
    a_wrong_request_is_refused_alone,
    a_thousand_runs_are_stored_at_once,
);

async fn every_field_comes_back(place: &Place) {
    let (store, run) = (place.start().await, running());
    let mut stream = store.record(&run).await;
    assert_eq!(store.run(&run.id).await, run);

    let run = finished(&run);
    stream.send(request(&run, [2, 1], [2, 1])).await.unwrap();
    let expected =
        GetRunResponse { run: Some(run.clone()), events: vec![event(1), event(2)], cases: vec![] };
    assert_eq!(store.get(&run.id).await.unwrap(), expected);
    assert_eq!(store.samples(&run.id).await, [sample(1), sample(2)]);

    for detail in [None, Some(Detail::Mt(MtRun::default()))] {
        let bare = Run { detail, ..finished(&running()) };
        store.record(&bare).await;
        assert_eq!(store.run(&bare.id).await, bare);
    }
}

async fn a_repeated_request_changes_nothing(place: &Place) {
    let (store, run) = (place.start().await, running());
    let mut stream = store.stream().await;
    for _ in 0..2 {
        stream.send(request(&run, [1, 1], [1, 1])).await.unwrap();
    }
    assert_eq!(store.samples(&run.id).await, [sample(1)]);
    assert_eq!(store.get(&run.id).await.unwrap().events, [event(1)]);
}

async fn a_finished_run_never_changes(place: &Place) {
    let (store, run) = (place.start().await, finished(&running()));
    let same = store.record(&run).await;
    let passed = Run { verdict: Verdict::Pass.into(), detail: None, ..run.clone() };
    let revived = Run { id: run.id.clone(), ..running() };
    for (mut stream, change) in [(same, passed), (store.stream().await, revived)] {
        stream.send(request(&change, [1], [1])).await.unwrap();
        stream.close().await;
    }
    assert_eq!(store.samples(&run.id).await, []);
    let stored = store.get(&run.id).await.unwrap();
    assert_eq!(stored, GetRunResponse { run: Some(run), events: vec![], cases: vec![] });
}

async fn only_a_finished_run_has_a_verdict(place: &Place) {
    let store = place.start().await;
    for state in [RunState::Running, RunState::Interrupted] {
        let run = Run { state: state.into(), verdict: Verdict::Pass.into(), ..running() };
        let _stream = store.record(&run).await;
        assert_eq!(store.run(&run.id).await.verdict(), Verdict::Inconclusive);
    }
}

async fn odd_text_and_huge_counts_are_stored(place: &Place) {
    let odd = "\0'); DROP TABLE runs; -- $1 ? \\u0000 \"\x1b[2J\n𝄞";
    let (reasons, notes) = (vec![odd.into()], vec!["é".repeat(100_000)]);
    let run = Run { reasons, notes, unrecorded_events: u64::MAX, ..finished(&running()) };
    let events = vec![Event { detail: odd.into(), ..event(1) }];
    let store = place.start().await;
    store.stream().await.send(RecordRequest { events, ..request(&run, [], []) }).await.unwrap();

    let GetRunResponse { run, events, .. } = store.get(&run.id).await.unwrap();
    let (run, kept) = (run.unwrap(), odd.replace('\0', "\u{fffd}"));
    assert_eq!([&run.reasons[0], &events[0].detail], [&kept; 2]);
    assert_eq!(run.notes, ["é".repeat(998) + "…"]);
    assert_eq!(run.unrecorded_events, i64::MAX as u64);
}

async fn a_wrong_request_is_refused_alone(place: &Place) {
    let (store, run) = (place.start().await, running());
    let mut sound = store.record(&run).await;
    let with = |run| request(&run, [], []);
    let far = Some(Timestamp { seconds: i64::MIN, nanos: 0 });
    for (wrong, explanation) in [
        (RecordRequest::default(), "no run"),
        (with(Run { id: "7".into(), ..running() }), "not a UUID"),
        (with(Run { kind: String::new(), ..running() }), "kind"),
        (with(Run { state: 99, ..running() }), "no state"),
        (with(Run { verdict: 0, ..finished(&running()) }), "needs a verdict"),
        (with(Run { started: None, ..running() }), "no starting time"),
        (with(Run { ended: far, ..running() }), "outside the years"),
        (request(&running(), [], [1001]), "from 1 to 1000"),
        (RecordRequest { samples: vec![Sample::default()], ..with(running()) }, "second 1"),
    ] {
        let status = store.stream().await.send(wrong).await.unwrap_err();
        assert_eq!(status.code(), Code::InvalidArgument);
        assert!(status.message().contains(explanation), "{status}");
    }
    assert_eq!(store.list(ListRunsRequest::default()).await, [run]);
    assert_eq!(sound.store(&running()).await.unwrap_err().code(), Code::InvalidArgument);
}

async fn a_thousand_runs_are_stored_at_once(place: &Place) {
    let store = place.start().await;
    let runs: Vec<_> = (0..1000).map(|_| running()).collect();
    let record = |run: Run| {
        let store = store.clone();
        async move {
            let mut stream = store.record(&run).await;
            stream.send(request(&finished(&run), [1], [1])).await.unwrap();
        }
    };
    JoinSet::from_iter(runs.iter().cloned().map(record)).join_all().await;
    let listed = store.list(ListRunsRequest { limit: 5000, ..ListRunsRequest::default() }).await;
    assert!(listed.into_iter().eq(runs.iter().rev().map(finished)));
    assert_eq!(store.samples(&runs[999].id).await, [sample(1)]);
}
