use tonic::Code;

use super::*;

on_both!(
    runs_are_listed_newest_first_in_pages,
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

async fn a_run_is_found_by_either_end_of_its_id(place: &Place) {
    let store = place.start().await;
    let ids = ["019a0001-0000-7000-8000-00000000abcd", "019a0002-0000-7000-8000-00000000bbcd"];
    for id in ids {
        store.record(&Run { id: id.into(), ..finished(&running()) }).await;
    }
    for text in [&ids[0].to_uppercase(), "019a0001", "019A0001-0", "abcd"] {
        assert_eq!(store.run(text).await.id, ids[0]);
    }
    for (text, code, explanation) in [
        ("019a0003-0000-7000-8000-00000000abcd", Code::NotFound, "no run"),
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
