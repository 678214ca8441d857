//! The flags that ask for a proof, and the files that one is written to.

use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context, ensure};
use optverify_core::text::nearest;
use optverify_formats::Model;
use optverify_proto::{
    mathopt::ModelProto,
    v1::{Conclusion, Proof, ProofOptions, Report},
};
use prost::Message;

use crate::options::duration;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Exact proofs")]
pub struct ProofArgs {
    /// Search for an exact proof that settles the answer's claim
    #[arg(long)]
    prove: bool,
    /// How long to search. It implies --prove, as do the next two [default: 10s]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    time_limit: Option<Duration>,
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
    fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.write_certificate.iter().chain(&self.write_solution)
    }

    pub fn to_proto(&self) -> Option<ProofOptions> {
        let (time_limit, include_evidence) =
            (self.time_limit.and_then(|limit| limit.try_into().ok()), self.outputs().next().is_some());
        (self.prove || include_evidence || time_limit.is_some())
            .then_some(ProofOptions { time_limit, include_evidence })
    }

    /// Fails before any work is done on what could not be written, or would destroy an input.
    pub fn validate<'a>(&self, answers: usize, inputs: impl Iterator<Item = &'a PathBuf>) -> anyhow::Result<()> {
        let has_files = self.outputs().chain(&self.certificate).next().is_some();
        ensure!(
            answers <= 1 || !has_files,
            "--certificate, --write-certificate and --write-solution go with one answer"
        );
        let mut taken: Vec<PathBuf> = inputs.filter_map(|input| fs::canonicalize(input).ok()).collect();
        for output in self.outputs() {
            let whole = fs::canonicalize(output).or_else(|_| std::path::absolute(output))?;
            ensure!(
                !taken.contains(&whole),
                "{} would be overwritten, but is another file of this check",
                output.display()
            );
            ensure!(
                whole.parent().is_some_and(Path::is_dir),
                "cannot write {}: its folder does not exist",
                output.display()
            );
            taken.push(whole);
        }
        Ok(())
    }

    /// None with no search.
    pub fn search_time(&self) -> Option<Duration> {
        self.to_proto().map(|_| self.time_limit.unwrap_or(Duration::from_secs(10)))
    }

    pub fn write(&self, report: &Report, model: &Model) -> anyhow::Result<()> {
        let write = |path: &PathBuf, contents: Option<&[u8]>, lack: &str| {
            let Some(contents) = contents else {
                eprintln!("warning: {} is not written, since the proof has {lack}", path.display());
                return Ok(());
            };
            fs::write(path, contents).with_context(|| format!("cannot write {}", path.display()))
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
        Ok(())
    }
}

/// Each name and its value, or for a model that does not name every variable, an array in its order.
fn solution(proof: &Proof, model: &Model) -> Option<String> {
    let (point, variables) =
        (proof.point.as_ref()?, ModelProto::decode(model.encoded().clone()).ok()?.variables.unwrap_or_default());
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
