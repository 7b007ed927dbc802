//! `completions` and `manpages`, which are made from the commands' own help.

use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;
use ss7lab_proto::results::v1::Verdict;

use crate::Cli;
use crate::exit::{Outcome, wrong_input};
use crate::options::Options;
use crate::show;

pub(crate) fn completions(shell: Shell) -> Outcome {
    // The generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "ss7lab", &mut script);
    let text = || String::from_utf8_lossy(&script).trim_end().into();
    show::report(&Options::default(), Default::default, text)?;
    Ok(Verdict::Pass)
}

pub(crate) fn manpages(folder: &Path) -> Outcome {
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
        .map_err(|error| wrong_input(format!("cannot write in {}: {error}", folder.display())))?;
    Ok(Verdict::Pass)
}
