//! The flags on how files are read, and the progress and the warnings of reading them.

use std::{
    path::PathBuf,
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use anyhow::{Context, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use optverify_check::{Files, Observer, is_standard_input};
use optverify_core::text::Escaped;
use optverify_formats::{AnswerKind, BasisRows, Claim, Problem, Reader, Sense};

use crate::{options::size, print::print_warning};

/// Quicker reads show no bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(300);

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Kind {
    Solution,
    Result,
    #[value(alias = "primal_ray")]
    PrimalRay,
    #[value(alias = "dual_ray")]
    DualRay,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum ClaimArg {
    Optimal,
    Feasible,
    Infeasible,
    Unbounded,
    InfeasibleOrUnbounded,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum SenseArg {
    #[value(alias = "minimize")]
    Min,
    #[value(alias = "maximize")]
    Max,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum BasisRowsArg {
    /// XL is the row's lower bound: CBC, CPLEX
    Activity,
    /// XL is its upper bound: Xpress
    Slack,
    /// XL is its right-hand side: lp_solve
    Rhs,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct InputArgs {
    /// The kind of a protobuf answer, where its content does not tell; or that a list of names and values is a ray
    #[arg(long)]
    kind: Option<Kind>,
    /// What the solver said. With infeasible or unbounded, no answer file is needed
    #[arg(long)]
    claim: Option<ClaimArg>,
    /// Multipliers by constraint name, to go with the answer
    #[arg(long, value_name = "FILE")]
    duals: Option<PathBuf>,
    /// Minimize or maximize the model's objective, whatever its file says
    #[arg(long)]
    sense: Option<SenseArg>,
    /// What XL and XU mean for a ranged row in an MPS basis [default: as the file's writer means them]
    #[arg(long, value_name = "READING")]
    basis_rows: Option<BasisRowsArg>,
    /// The code page of text that is neither UTF-8 nor UTF-16 [default: windows-1252, with a warning]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// The largest file, once unpacked
    #[arg(long, value_name = "SIZE", value_parser = size, default_value = "2GiB", env = "OPTVERIFY_MAX_FILE_BYTES")]
    max_file_bytes: u64,
}

/// The bar of the file that is being read. indicatif draws only on a terminal.
#[derive(Default)]
struct Terminal(Mutex<Option<ProgressBar>>);

impl Observer for Terminal {
    fn progress(&self, name: &str, done: u64, total: u64) {
        let bar =
            self.0.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_with(ProgressBar::no_length).clone();
        if bar.elapsed() >= PROGRESS_DELAY {
            let template = if total == 0 { "{msg} {bytes}" } else { "{msg} {wide_bar} {bytes}/{total_bytes}" };
            bar.set_style(ProgressStyle::with_template(template).expect("a valid template"));
            bar.set_message(format!("reading {}", Escaped(name)));
            bar.set_length(total);
            bar.set_position(done);
        }
    }

    fn finish(&self, warnings: Vec<Problem>) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take().iter().for_each(ProgressBar::finish_and_clear);
        warnings.iter().for_each(print_warning);
    }
}

impl InputArgs {
    /// `paths` are all the others that will be read. `is_for_proof` is whether the model's every digit matters.
    pub fn files<'a>(&'a self, paths: impl Iterator<Item = &'a PathBuf>, is_for_proof: bool) -> anyhow::Result<Files> {
        ensure!(
            paths.chain(&self.duals).filter(|path| is_standard_input(path)).count() <= 1,
            "only one file can be `-`, standard input"
        );
        self.files_for(Arc::new(Terminal::default()), None, is_for_proof)
    }

    /// A `sense` stands in for the flag's.
    pub fn files_for(
        &self,
        observer: Arc<dyn Observer>,
        sense: Option<SenseArg>,
        is_for_proof: bool,
    ) -> anyhow::Result<Files> {
        let mut reader = Reader::new().max_bytes(self.max_file_bytes).count_lost_digits(is_for_proof);
        let sense = sense.or(self.sense).map(|sense| match sense {
            SenseArg::Min => Sense::Minimize,
            SenseArg::Max => Sense::Maximize,
        });
        let basis_rows = self.basis_rows.map(|reading| match reading {
            BasisRowsArg::Activity => BasisRows::Activity,
            BasisRowsArg::Slack => BasisRows::Slack,
            BasisRowsArg::Rhs => BasisRows::Rhs,
        });
        reader = basis_rows.into_iter().fold(sense.into_iter().fold(reader, Reader::sense), Reader::basis_rows);
        if let Some(label) = &self.encoding {
            reader = reader
                .legacy_encoding(label)
                .with_context(|| format!("--encoding: `{label}` is not a known encoding"))?;
        }
        let kind = self.kind.map(|kind| match kind {
            Kind::Solution => AnswerKind::Solution,
            Kind::Result => AnswerKind::Result,
            Kind::PrimalRay => AnswerKind::PrimalRay,
            Kind::DualRay => AnswerKind::DualRay,
        });
        let claim = self.claim.map(|claim| match claim {
            ClaimArg::Optimal => Claim::Optimal,
            ClaimArg::Feasible => Claim::Feasible,
            ClaimArg::Infeasible => Claim::Infeasible,
            ClaimArg::Unbounded => Claim::Unbounded,
            ClaimArg::InfeasibleOrUnbounded => Claim::InfeasibleOrUnbounded,
        });
        let mut files = Files::new(reader, observer);
        (files.kind, files.claim, files.duals) = (kind, claim, self.duals.clone());
        Ok(files)
    }

    /// For a file that holds a whole request, which says everything for itself.
    pub fn refuse_on_request(&self, name: &str) -> anyhow::Result<()> {
        ensure!(self.sense.is_none(), "{name} holds a whole VerifyRequest, whose model --sense cannot change");
        self.refuse_answer_flags(&format!("{name} holds a whole VerifyRequest"))
    }

    /// For a file that these flags cannot be applied to, which `holds` says in words.
    pub fn refuse_answer_flags(&self, holds: &str) -> anyhow::Result<()> {
        ensure!(
            self.claim.is_none() && self.duals.is_none(),
            "{holds}, so --claim and --duals have no answer to go with"
        );
        Ok(())
    }
}
