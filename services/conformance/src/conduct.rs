//! One run, from reaching the equipment to its verdict.

use std::time::Duration;

use ss7lab_engine::Seconds;
use ss7lab_proto::conformance::v1::Sheet;
use ss7lab_proto::results::v1::run::Detail;
use ss7lab_proto::results::v1::{Case, ConformanceRun, Run, RunState, Verdict};
use ss7lab_runtime::{Context, Recorder, counted, in_this_trace, new_run};
use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tokio::task::spawn_blocking;
use tokio::time::timeout;
use tonic::Status;

use crate::profile::Booking;
use crate::runs::{Controls, Runs};
use crate::suites::{Runner, Suite};
use crate::{Rig, StartRig};

/// For taking back the orders of a case that was given up.
const TIDY_PATIENCE: Duration = Duration::from_secs(3);

pub(crate) struct Plan {
    pub(crate) suite: &'static Suite,
    pub(crate) sheets: Vec<Sheet>,
    /// Without it, the equipment is our own stack in virtual time.
    pub(crate) booking: Option<Booking>,
    pub(crate) start_rig: StartRig,
}

/// Returns once the run is stored.
pub(crate) async fn start(runs: &Runs, plan: Plan) -> Result<Run, Status> {
    let tally = ConformanceRun {
        suite: plan.suite.name.into(),
        profile: plan.booking.as_ref().map(|booking| booking.name.clone()).unwrap_or_default(),
        selected: plan.sheets.len() as u32,
        ..ConformanceRun::default()
    };
    let run = new_run("conformance", Detail::Conformance(tally));
    let seat = runs.admit(&run)?;
    let conductor = Conductor {
        context: runs.context.clone(),
        controls: seat.controls.clone(),
        run: run.clone(),
        verdicts: Vec::new(),
    };
    let (reply, started) = oneshot::channel();
    let conducting = in_this_trace(conductor.conduct(plan, reply));
    // In virtual time a run never yields, and in real time it must not wait for its turn.
    let thread = move || Handle::current().block_on(conducting);
    runs.context.spawn_graceful(async move {
        let _ = spawn_blocking(thread).await;
        drop(seat);
    });
    started.await.map_err(|_| Status::internal("the run could not begin"))?.map(|()| run)
}

struct Conductor {
    context: Context,
    controls: Controls,
    run: Run,
    /// Of the cases that have ended, by number.
    verdicts: Vec<(String, Verdict)>,
}

impl Conductor {
    async fn conduct(mut self, plan: Plan, reply: oneshot::Sender<Result<(), Status>>) {
        let mut rig = None;
        let prepared = tokio::select! {
            biased;
            () = self.context.stopping() => Err(Status::unavailable("the lab is stopping")),
            prepared = self.prepare(&plan, &mut rig) => prepared,
        };
        let (mut runner, mut recorder) = match prepared {
            Ok(prepared) => prepared,
            Err(status) => {
                release(plan, rig).await;
                return drop(reply.send(Err(status)));
            }
        };
        let _ = reply.send(Ok(()));
        self.run_cases(&plan.sheets, &mut *runner, &mut recorder).await;
        self.conclude(plan.sheets.len());
        drop(runner);
        let stored = recorder.finish(&mut self.run).await;
        // Whoever sees the end can use the profile at once.
        release(plan, rig).await;
        self.controls.board.show(|view| {
            (view.run, view.current, view.prompt) = (Some(self.run), None, None);
            view.storage_error = stored.err().unwrap_or_default();
        });
    }

    async fn prepare(
        &self,
        plan: &Plan,
        rig: &mut Option<Rig>,
    ) -> Result<(Box<dyn Runner>, Recorder), Status> {
        let runner = match &plan.booking {
            None => (plan.suite.own_stack)(),
            Some(Booking { bench, equipment, .. }) => {
                let rig = rig.insert((plan.start_rig)(plan.suite.services, bench.clone()).await?);
                equipment.connect(rig.mesh.clone(), self.controls.board.clone()).await?
            }
        };
        Ok((runner, Recorder::start(&self.context, self.run.clone()).await?))
    }

    async fn run_cases(
        &mut self,
        sheets: &[Sheet],
        runner: &mut dyn Runner,
        recorder: &mut Recorder,
    ) {
        for (position, sheet) in (1..).zip(sheets) {
            self.controls.board.show(|view| view.current = Some(sheet.clone()));
            let case = tokio::select! {
                biased;
                () = self.controls.stop.cancelled() => None,
                () = self.context.stopping() => None,
                case = runner.run(&sheet.number) => case,
            };
            let Some(case) = case else { return self.give_up(runner).await };
            self.record(Case { position, title: sheet.title.clone(), ..case }, recorder);
        }
    }

    async fn give_up(&mut self, runner: &mut dyn Runner) {
        if timeout(TIDY_PATIENCE, runner.tidy()).await.is_err() {
            let patience = Seconds(TIDY_PATIENCE);
            let note = format!("orders to the equipment were not taken back in {patience}");
            self.run.notes.push(note + ", and may still stand");
        }
    }

    fn record(&mut self, mut case: Case, recorder: &mut Recorder) {
        if let Some(Detail::Conformance(tally)) = &mut self.run.detail {
            *match case.verdict() {
                Verdict::Pass => &mut tally.passed,
                Verdict::Fail => &mut tally.failed,
                Verdict::NotApplicable => &mut tally.not_applicable,
                Verdict::Inconclusive | Verdict::Unspecified => &mut tally.inconclusive,
            } += 1;
        }
        self.verdicts.push((case.number.clone(), case.verdict()));
        let evidence = case.evidence.take();
        recorder.add_case(Case { evidence, ..case.clone() });
        recorder.update(&mut self.run);
        self.controls.board.show(|view| {
            view.run = Some(self.run.clone());
            view.cases.push(case);
        });
    }

    fn conclude(&mut self, selected: usize) {
        let (verdict, reasons) = judge(&self.verdicts, selected);
        let interrupted = self.verdicts.len() < selected && !self.controls.stop.is_cancelled();
        self.run.set_state(if interrupted { RunState::Interrupted } else { RunState::Finished });
        self.run.set_verdict(if interrupted { Verdict::Inconclusive } else { verdict });
        self.run.reasons = reasons;
    }
}

async fn release(plan: Plan, rig: Option<Rig>) {
    if let Some(rig) = rig {
        rig.stop.await;
    }
    drop(plan);
}

/// A run's verdict, and the reasons why it is not a pass.
pub(crate) fn judge(verdicts: &[(String, Verdict)], selected: usize) -> (Verdict, Vec<String>) {
    let with = |wanted| {
        let cases = verdicts.iter().filter(|(_, verdict)| *verdict == wanted);
        cases.map(|(number, _)| number.as_str()).collect::<Vec<_>>()
    };
    let mut reasons = Vec::new();
    for (verdict, word) in [(Verdict::Fail, "failed"), (Verdict::Inconclusive, "inconclusive")] {
        let numbers = with(verdict);
        reasons.extend((!numbers.is_empty()).then(|| format!("{word}: {}", numbers.join(" "))));
    }
    if verdicts.len() < selected {
        reasons.push(format!(
            "stopped after {} of {}",
            verdicts.len(),
            counted(selected as u64, "case")
        ));
    } else if reasons.is_empty() && with(Verdict::Pass).is_empty() {
        reasons.push("no case was applicable".into());
    }
    let verdict = match (with(Verdict::Fail).is_empty(), reasons.is_empty()) {
        (false, _) => Verdict::Fail,
        (true, false) => Verdict::Inconclusive,
        (true, true) => Verdict::Pass,
    };
    (verdict, reasons)
}
