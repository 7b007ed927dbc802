use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use clap::Args;
use ss7lab_decode::{Error, Filter, Monitor, Service, Style};
use ss7lab_proto::results::v1::Verdict;
use ss7lab_types::Variant;
use tonic::Status;

use crate::exit::{Outcome, wrong_input};
use crate::options::Options;
use crate::show;

#[derive(Args)]
pub(crate) struct Decode {
    /// A pcap or pcapng file, which may be gzipped, or - for standard input
    file: PathBuf,
    /// itu, iup, ansi, ttc, ttc-3b or china
    #[arg(long, default_value = "itu", value_parser = variant)]
    variant: Variant,
    #[command(flatten)]
    view: View,
}

/// What is shown, of a capture or of a live link.
#[derive(Args)]
pub(crate) struct View {
    /// Show every field
    #[arg(short, long)]
    verbose: bool,
    /// Only messages that have one of these point codes
    #[arg(long, value_delimiter = ',')]
    pc: Vec<String>,
    /// Only these services: snm, test, sccp, tup, isup, mt, bicc, or a service indicator
    #[arg(long, value_delimiter = ',')]
    service: Vec<Service>,
    /// Only the TCAP dialogues that have one of these transaction IDs, in hex
    #[arg(long, value_delimiter = ',', value_name = "ID", value_parser = Filter::transaction_id)]
    transaction: Vec<Box<[u8]>>,
}

impl Decode {
    pub(crate) fn run(self, options: &Options) -> Outcome {
        let monitor = self.view.monitor(self.variant, options)?;
        let decoded =
            self.open().and_then(|input| ss7lab_decode::decode(input, monitor, io::stdout()));
        let remarks = decoded.map_err(|error| match error {
            Error::Write(_) => Status::unavailable(error.to_string()),
            _ => wrong_input(format!("cannot decode {}: {error}", self.file.display())),
        })?;
        remarks.iter().for_each(|remark| show::remark(remark));
        Ok(Verdict::Pass)
    }

    fn open(&self) -> Result<Box<dyn Read>, Error> {
        Ok(match self.file.to_str() {
            Some("-") => Box::new(io::stdin()),
            _ => Box::new(File::open(&self.file).map_err(Error::Read)?),
        })
    }
}

impl View {
    pub(crate) fn monitor(&self, variant: Variant, options: &Options) -> Result<Monitor, Status> {
        let points = self.pc.iter().map(|pc| variant.point_code_format().parse(pc));
        let filter = Filter {
            points: points.collect::<Result<_, _>>().map_err(wrong_input)?,
            services: self.service.clone(),
            transactions: self.transaction.iter().map(|id| id.to_vec()).collect(),
        };
        let style = match (options.json, self.verbose) {
            (true, _) => Style::Json,
            (false, true) => Style::Fields,
            (false, false) => Style::Line,
        };
        Ok(Monitor::new(variant, style, filter))
    }
}

pub(crate) fn variant(name: &str) -> Result<Variant, String> {
    let names = Variant::ALL.map(Variant::name).join(", ");
    Variant::from_name(name).ok_or(format!("the variants are {names}"))
}
