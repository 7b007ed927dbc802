use ss7lab_runtime::Recorder;
use tonic::Code;

use super::*;

on_both!(
    cases_come_back_as_they_were_stored,
    a_case_without_a_verdict_is_refused,
    a_recorder_stores_more_evidence_than_one_request_holds,
);

fn conformance_run() -> Run {
    let detail = ConformanceRun {
        suite: "q781".into(),
        profile: "rack's card".into(),
        selected: 96,
        passed: 1,
        failed: 2,
        inconclusive: 3,
        not_applicable: 4,
    };
    Run { kind: "conformance".into(), detail: Some(Detail::Conformance(detail)), ..running() }
}

fn case(position: u32, capture: usize) -> Case {
    let timer = |value_micros| MeasuredTimer {
        name: "T3".into(),
        value_micros,
        error_micros: 5,
        min_micros: 6,
        max_micros: 7,
    };
    let failure =
        Failure { step: "start".into(), expected: "SIO".into(), came: "SIN".into(), at_micros: 8 };
    let entry = TraceEntry { text: "SIN".into(), frame: position, ..TraceEntry::default() };
    Case {
        position,
        number: format!("1.{position}"),
        title: "Timer T3".into(),
        verdict: Verdict::Fail.into(),
        reason: "expected SIO".into(),
        failure: (position % 2 == 1).then_some(failure),
        timers: vec![timer(position.into()), timer(0)],
        notes: vec!["A ignores SIB".into()],
        duration_micros: 1 << 40,
        evidence: Some(Evidence { trace: vec![entry], capture: vec![0; capture].into() }),
    }
}

impl Store {
    async fn evidence(&self, id: &str, case: &str) -> Result<Option<Evidence>, Status> {
        let request = GetEvidenceRequest { id: id.into(), case: case.into() };
        Ok(self.client().get_evidence(request).await?.into_inner().evidence)
    }
}

async fn cases_come_back_as_they_were_stored(place: &Place) {
    let (store, run) = (place.start().await, conformance_run());
    let mut stream = store.stream().await;
    let cases = vec![case(2, 10), case(9, 0), case(10, 300)];
    for _repeated in 0..2 {
        stream.send(RecordRequest { cases: cases.clone(), ..request(&run, [], []) }).await.unwrap();
    }
    let stored = store.get(&run.id).await.unwrap();
    assert_eq!(stored.run.as_ref(), Some(&run));
    assert_eq!(stored.cases.len(), cases.len());
    for (mut stored, case) in stored.cases.into_iter().zip(cases) {
        stored.evidence = store.evidence(&run.id, &case.number).await.unwrap();
        assert_eq!(stored, case);
    }
    assert_eq!(store.evidence(&run.id, "1.3' --").await.unwrap_err().code(), Code::NotFound);
}

async fn a_case_without_a_verdict_is_refused(place: &Place) {
    let cases = vec![Case { verdict: 9, ..case(1, 0) }];
    let request = RecordRequest { cases, ..request(&conformance_run(), [], []) };
    let refusal = place.start().await.stream().await.send(request).await.unwrap_err();
    assert_eq!(refusal.message(), "a case needs a verdict");
}

async fn a_recorder_stores_more_evidence_than_one_request_holds(place: &Place) {
    let (store, run) = (place.start().await, conformance_run());
    let mut recorder = Recorder::start(&store.0, run.clone()).await.unwrap();
    (1..=3).for_each(|position| recorder.add_case(case(position, 1_500_000)));
    recorder.finish(&mut finished(&run)).await.unwrap();
    let stored = store.get(&run.id).await.unwrap();
    assert_eq!((stored.run.unwrap().state(), stored.cases.len()), (RunState::Finished, 3));
}
