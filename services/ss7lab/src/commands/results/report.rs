//! `results report`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::json;
use ss7lab_proto::results::v1::Verdict;
use ss7lab_report::{Format, Report};
use tonic::Status;

use super::{get_run, with_results};
use crate::exit::{Outcome, wrong_input};
use crate::options::Options;
use crate::show;

#[derive(Args)]
pub(crate) struct Write {
    /// The run's ID, or enough of its start or its end
    id: String,
    /// Only this case of a conformance run, such as 1.3
    case: Option<String>,
    /// What to write [default: by the file's extension, or html]
    #[arg(long, ignore_case = true, value_parser = format_parser())]
    format: Option<Format>,
    /// The file to write, or - for standard output [default: ss7lab-KIND-ID.EXTENSION]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.map(Format::name))
        .try_map(|name| Format::from_name(&name).ok_or("no such format"))
}

impl Write {
    pub(super) async fn run(self, options: &Options) -> Outcome {
        let format = self.format()?;
        if self.is_piped() && options.json {
            return Err(wrong_input("the report and --json cannot share standard output"));
        } else if self.is_piped() && format == Format::Pcapng && io::stdout().is_terminal() {
            return Err(wrong_input("a capture is not for a terminal: name a file, or pipe it"));
        }
        let (id, name, file) = with_results(options, async |client| {
            let report = Report::new(get_run(client, &self.id).await?, self.case.clone())?;
            let (id, name) = (report.run.id.clone(), report.file_name(format));
            Ok((id, name, report.file(client, format).await?))
        })
        .await?;
        if self.is_piped() {
            return show::write(&file).map(|()| Verdict::Pass);
        }
        let path = self.output.unwrap_or(name.into());
        let name = path.display().to_string();
        std::fs::write(&path, file)
            .map_err(|error| wrong_input(format!("cannot write {name}: {error}")))?;
        let json = || json!({ "id": id, "format": format.name(), "file": name });
        show::report(options, json, || name.clone()).map(|()| Verdict::Pass)
    }

    fn is_piped(&self) -> bool {
        self.output.as_deref() == Some(Path::new("-"))
    }

    fn format(&self) -> Result<Format, Status> {
        let extension = self.output.as_deref().and_then(Path::extension);
        match (self.format, extension.map(|extension| extension.to_string_lossy())) {
            (Some(format), _) => Ok(format),
            (None, None) => Ok(Format::Html),
            (None, Some(extension)) => Format::from_extension(&extension).ok_or_else(|| {
                let known = Format::ALL.map(Format::extension).join(", .");
                wrong_input(format!(
                    "the extension .{extension} is none of .{known}: give --format"
                ))
            }),
        }
    }
}
