mod evidence;
mod orders;
mod profile;

use ss7lab_proto::results::v1::Run;
use ss7lab_proto::results::v1::Verdict::{self, *};
use ss7lab_runtime::{Context, Mesh};

use crate::conduct::judge;
use crate::runs::Runs;

#[test]
fn a_run_passes_only_if_it_is_whole_and_something_passed() {
    let rows: [(&[Verdict], usize, Verdict, &str); 6] = [
        (&[Pass, NotApplicable], 2, Pass, ""),
        (&[Fail, Inconclusive, Fail], 3, Fail, "failed: 1 3; inconclusive: 2"),
        (&[Pass, Inconclusive], 2, Inconclusive, "inconclusive: 2"),
        (&[NotApplicable], 1, Inconclusive, "no case was applicable"),
        (&[Pass], 2, Inconclusive, "stopped after 1 of 2 cases"),
        (&[Fail], 2, Fail, "failed: 1; stopped after 1 of 2 cases"),
    ];
    for (cases, selected, verdict, reasons) in rows {
        let cases: Vec<_> =
            (1..).zip(cases).map(|(n, &verdict)| (n.to_string(), verdict)).collect();
        let judged = judge(&cases, selected);
        assert_eq!((judged.0, judged.1.join("; ").as_str()), (verdict, reasons));
    }
}

#[test]
fn one_run_too_many_is_refused_until_another_ends() {
    let runs = Runs::new(Context::new(Default::default(), Mesh::local(), &[]));
    let admit = |id: u32| runs.admit(&Run { id: id.to_string(), ..Run::default() });
    let mut seats = Vec::from_iter((0..64).map(|id| admit(id).unwrap()));
    assert_eq!(admit(64).err().unwrap().message(), "64 runs are in progress");
    seats.pop();
    assert!(admit(65).is_ok());
}
