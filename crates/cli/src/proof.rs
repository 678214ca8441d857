//! The flags that ask for a proof, and the files that one is written to.

use std::{collections::HashMap, path::PathBuf, time::Duration};

use anyhow::Context;
use optverify_core::text::nearest;
use optverify_formats::Model;
use optverify_proto::{
    mathopt::ModelProto,
    v1::{Conclusion, Options, Proof, ProofOptions, RepairOptions, Report},
};
use prost::Message;

use crate::{lp_file::lp_text, options::duration, outputs::write_file};

/// As the contract has them.
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);
const DEFAULT_MAX_DIAGNOSTICS: u32 = 10;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Exact proofs")]
pub struct ProofArgs {
    /// Search for an exact proof that settles the answer's claim
    #[arg(long)]
    prove: bool,
    /// How long to search. It implies --prove, as do the next five [default: 10s]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    time_limit: Option<Duration>,
    /// If the model is infeasible, find the least change to its constraints' bounds that makes it feasible
    #[arg(long)]
    repair: bool,
    /// Repair by moving only the constraints and variables of this name, with * for any text. May be repeated
    #[arg(long, value_name = "PATTERN")]
    relax: Vec<String>,
    /// If the model is infeasible, write the constraints that cannot all hold (an IIS) as an LP file
    #[arg(long, value_name = "FILE")]
    write_conflict: Option<PathBuf>,
    /// Write the proof of the bound or of infeasibility, in VIPR
    #[arg(long, value_name = "FILE")]
    write_certificate: Option<PathBuf>,
    /// Write the proof's exact point, with each value rounded once
    #[arg(long, value_name = "FILE")]
    write_solution: Option<PathBuf>,
    /// A VIPR certificate about the model, to check beside the answer
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,
}

impl ProofArgs {
    pub fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.write_conflict.iter().chain(&self.write_certificate).chain(&self.write_solution)
    }

    /// Whether a flag is given that goes with only one answer.
    pub fn has_files(&self) -> bool {
        self.outputs().chain(&self.certificate).next().is_some()
    }

    fn wants_repair(&self) -> bool {
        self.repair || !self.relax.is_empty()
    }

    /// None with no search.
    pub fn search_time(&self) -> Option<Duration> {
        let is_asked = self.prove || self.wants_repair() || self.outputs().next().is_some();
        self.time_limit.or(is_asked.then_some(DEFAULT_TIME_LIMIT))
    }

    pub fn add_to(&self, options: &mut Options) {
        options.prove = self.search_time().map(|_| ProofOptions {
            time_limit: self.time_limit.and_then(|limit| limit.try_into().ok()),
            include_evidence: self.write_certificate.is_some() || self.write_solution.is_some(),
            include_point: false,
        });
        options.repair = self.wants_repair().then(|| RepairOptions { names: self.relax.clone() });
        options.include_all_premises = self.write_conflict.is_some();
    }

    /// Takes out of a report what was asked for only to be written, and may be very large.
    pub fn trim(&self, report: &mut Report, options: &Options) {
        if let Some(proof) = report.proof.as_mut().filter(|_| options.prove.is_some()) {
            proof.certificate = Vec::new();
        }
        if let Some(contradiction) = report.contradiction.as_mut().filter(|_| options.include_all_premises) {
            contradiction.premises.truncate(options.max_diagnostics.unwrap_or(DEFAULT_MAX_DIAGNOSTICS) as usize);
        }
    }

    pub fn write(&self, report: &Report, model: &Model) -> anyhow::Result<()> {
        let write = |path: &PathBuf, contents: Option<&[u8]>, lack: &str| {
            let Some(contents) = contents else {
                crate::print::warn(format!("{} is not written, since the proof has {lack}", path.display()));
                return Ok(());
            };
            write_file(path, contents)
        };
        let proof = report.proof.as_ref();
        if let Some(path) = &self.write_certificate {
            let lack = match proof.filter(|proof| proof.bound.is_some() || proof.conclusion() == Conclusion::Infeasible)
            {
                Some(_) => "no certificate: VIPR covers only linear and integer models, within the limits",
                None => "no bound and no contradiction",
            };
            write(path, proof.map(|proof| &proof.certificate[..]).filter(|text| !text.is_empty()), lack)?;
        }
        if let Some(path) = &self.write_solution {
            let lack = if proof.is_some_and(|proof| proof.value.is_some()) {
                "a point that a limit left out"
            } else {
                "no point"
            };
            write(path, proof.and_then(|proof| solution(proof, model)).as_ref().map(String::as_bytes), lack)?;
        }
        if let Some(path) = &self.write_conflict {
            let found = report.contradiction.as_ref();
            let lack = if found.is_some() { "a contradiction that came back only in part" } else { "no contradiction" };
            let whole = found.filter(|found| found.premises.len() as u64 == found.premise_count);
            let text = whole.map(|whole| lp_text(model, Some(&whole.premises))).transpose();
            let text = text.with_context(|| format!("cannot write {}", path.display()))?;
            write(path, text.as_ref().map(String::as_bytes), lack)?;
        }
        Ok(())
    }
}

/// Each name and its value, or for a model that does not name every variable, an array in its order.
fn solution(proof: &Proof, model: &Model) -> Option<String> {
    let point = proof.point.as_ref()?;
    let variables = ModelProto::decode(model.encoded().clone()).ok()?.variables.unwrap_or_default();
    let exact: HashMap<_, _> = point.ids.iter().zip(&point.fractions).collect();
    let values = variables
        .ids
        .iter()
        .map(|id| exact.get(id).map_or(Some(0.0), |fraction| nearest(fraction)))
        .collect::<Option<Vec<_>>>()?;
    let is_plain = |name: &String| !name.is_empty() && name.trim() == name && !name.contains(char::is_control);
    if variables.names.len() != values.len() || !variables.names.iter().all(is_plain) {
        return Some(format!("{values:?}\n"));
    }
    Some(variables.names.iter().zip(values).map(|(name, value)| format!("{name} {value:?}\n")).collect())
}
