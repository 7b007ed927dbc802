//! `check`: a lab file is read as `up` reads it, and nothing starts.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use ss7lab_lab::{Lab, Point};
use ss7lab_proto::results::v1::Verdict;

use crate::exit::{Outcome, wrong_input};
use crate::options::Options;
use crate::show;

#[derive(Args)]
pub(crate) struct Check {
    /// The lab file
    lab: PathBuf,
}

impl Check {
    pub(crate) fn run(self, options: &Options) -> Outcome {
        let lab = Lab::load(&self.lab).map_err(wrong_input)?;
        ss7lab_conformance::check_profiles(&lab)?;
        let warnings: Vec<_> = lab.warnings().iter().map(ToString::to_string).collect();
        warnings.iter().for_each(|warning| show::remark(&format!("warning: {warning}")));
        let json = || {
            let points = lab.points.iter().map(|point| {
                json!({
                    "name": point.name,
                    "pc": point.pc.value(),
                    "variant": point.variant.name(),
                    "links": links(point),
                    "routes": point.routes.len(),
                })
            });
            json!({ "points": points.collect::<Vec<_>>(), "warnings": warnings })
        };
        let text = || {
            let rows = lab.points.iter().map(|point| {
                let Point { name, pc, variant, routes, .. } = point;
                let counts = [links(point), routes.len()].map(|count| count.to_string());
                [&[name.clone(), pc.to_string(), variant.to_string()][..], &counts].concat()
            });
            show::table(&["Point", ">Code", "Variant", ">Links", ">Routes"], rows)
        };
        show::report(options, json, text)?;
        Ok(Verdict::Pass)
    }
}

fn links(point: &Point) -> usize {
    point.linksets.iter().map(|linkset| linkset.links.len()).sum()
}
