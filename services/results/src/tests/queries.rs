use tonic::Code;

use super::*;

on_both!(
    runs_are_listed_newest_first_in_pages,
    each_filter_narrows_the_list,
    a_run_is_found_by_either_end_of_its_id,
    samples_come_in_order_across_pages,
);

async fn runs_are_listed_newest_first_in_pages(place: &Place) {
    let store = place.start().await;
    assert_eq!(store.list(ListRunsRequest::default()).await, []);
    let kinds = ["mt", "mt_turnaround", "mt", "mt"];
    let runs = kinds.map(|kind| Run { kind: kind.into(), ..finished(&running()) });
    for index in [2, 0, 3, 1] {
        store.record(&runs[index]).await;
    }
    for (limit, kind, before_id, expected) in [
        (0, "", "", &[3, 2, 1, 0][..]),
        (2, "", "", &[3, 2]),
        (2, "", &runs[2].id, &[1, 0]),
        (0, "mt", &runs[3].id, &[2, 0]),
        (0, "mrvt\0", "", &[]),
    ] {
        let request = ListRunsRequest {
            limit,
            kind: kind.into(),
            before_id: before_id.into(),
            ..Default::default()
        };
        let expected: Vec<_> = expected.iter().map(|&index| runs[index].clone()).collect();
        assert_eq!(store.list(request).await, expected);
    }
}

async fn each_filter_narrows_the_list(place: &Place) {
    use RunState::{Finished, Interrupted, Running};
    use Verdict::{Fail, Inconclusive, NotApplicable, Pass};

    let store = place.start().await;
    let at = |micros: i32| Some(Timestamp { seconds: 1_800_000_000, nanos: micros * 1000 });
    let (mut ids, mut streams) = (Vec::new(), Vec::new());
    let kinds = [(Finished, Pass), (Finished, Fail), (Interrupted, Pass), (Running, Inconclusive)];
    for (micros, (state, verdict)) in (0..).zip(kinds) {
        let (state, verdict) = (state.into(), verdict.into());
        let run = Run { state, verdict, started: at(micros), ..running() };
        streams.push(store.record(&run).await);
        ids.push(run.id);
    }
    let all = ListRunsRequest::default;
    for (request, expected) in [
        (ListRunsRequest { verdict: Pass.into(), ..all() }, &[0][..]),
        (ListRunsRequest { verdict: Inconclusive.into(), ..all() }, &[3, 2]),
        (ListRunsRequest { verdict: NotApplicable.into(), ..all() }, &[]),
        (ListRunsRequest { state: Finished.into(), ..all() }, &[1, 0]),
        (ListRunsRequest { state: Running.into(), ..all() }, &[3]),
        (ListRunsRequest { since: at(2), ..all() }, &[3, 2]),
        (ListRunsRequest { until: at(2), ..all() }, &[1, 0]),
        (ListRunsRequest { since: at(1), until: at(3), state: Finished.into(), ..all() }, &[1]),
        (ListRunsRequest { since: at(1), before_id: ids[3].clone(), limit: 1, ..all() }, &[2]),
    ] {
        let listed = store.list(request.clone()).await.into_iter().map(|run| run.id);
        assert!(listed.eq(expected.iter().map(|&index: &usize| ids[index].clone())), "{request:?}");
    }
    let far = Some(Timestamp { seconds: i64::MAX, nanos: 0 });
    for (wrong, explanation) in [
        (ListRunsRequest { verdict: 9, ..all() }, "9 is not a verdict"),
        (ListRunsRequest { state: -1, ..all() }, "-1 is not a state"),
        (ListRunsRequest { since: far, ..all() }, "outside the years"),
        (ListRunsRequest { until: far, ..all() }, "outside the years"),
    ] {
        let status = store.client().list_runs(wrong).await.unwrap_err();
        assert_eq!(status.code(), Code::InvalidArgument);
        assert!(status.message().contains(explanation), "{status}");
    }
}

async fn a_run_is_found_by_either_end_of_its_id(place: &Place) {
    let store = place.start().await;
    let ids = ["019a0001-0000-7000-8000-00000000abcd", "019a0002-0000-7000-8000-00000000bbcd"];
    for id in ids {
        store.record(&Run { id: id.into(), ..finished(&running()) }).await;
    }
    for text in [&ids[0].to_uppercase(), "019a0001", "019A0001-0", "abcd", "8000-00000000ABCD"] {
        assert_eq!(store.run(text).await.id, ids[0]);
    }
    for (text, code, explanation) in [
        ("019a0003-0000-7000-8000-00000000abcd", Code::NotFound, "no run"),
        ("1000abcd", Code::InvalidArgument, "no run"),
        ("7000", Code::InvalidArgument, "no run"),
        ("019a", Code::InvalidArgument, "several"),
        ("bcd", Code::InvalidArgument, "several"),
        ("%abc_", Code::InvalidArgument, "not a run's ID"),
        ("", Code::InvalidArgument, "not a run's ID"),
    ] {
        let status = store.get(text).await.unwrap_err();
        assert!(status.code() == code && status.message().contains(explanation), "{status}");
    }
}

async fn samples_come_in_order_across_pages(place: &Place) {
    let (store, run) = (place.start().await, running());
    store.stream().await.send(request(&run, (1..=2001).rev(), [])).await.unwrap();
    assert!(store.samples(&run.id).await.into_iter().eq((1..=2001).map(sample)));
}
