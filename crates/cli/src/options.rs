//! A flag for each option of a check, and the parsers that several commands share.

use std::time::Duration;

use bytesize::ByteSize;
use optverify_proto::v1::{Code, Options, Tolerances};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Options of the check")]
pub struct OptionArgs {
    /// Absolute tolerance on bounds and constraints [default: 1e-6]
    #[arg(long, value_name = "X", value_parser = tolerance, allow_hyphen_values = true)]
    feasibility: Option<f64>,
    /// Times the sum of a row's term magnitudes, added to --feasibility and --dual [default: 0]
    #[arg(long, value_name = "X", value_parser = tolerance, allow_hyphen_values = true)]
    relative: Option<f64>,
    /// Distance to the nearest integer [default: 1e-5]
    #[arg(long, value_name = "X", value_parser = tolerance, allow_hyphen_values = true)]
    integrality: Option<f64>,
    /// Above this, a member of a special ordered set is nonzero [default: 1e-5]
    #[arg(long, value_name = "X", value_parser = tolerance, allow_hyphen_values = true)]
    nonzero: Option<f64>,
    /// Absolute tolerance on dual residuals and signs [default: 1e-6]
    #[arg(long, value_name = "X", value_parser = tolerance, allow_hyphen_values = true)]
    dual: Option<f64>,
    /// Relative tolerance on a stated primal objective value [default: 1e-9]
    #[arg(long, value_name = "X", value_parser = tolerance, allow_hyphen_values = true)]
    objective: Option<f64>,
    /// Relative tolerance on the duality gap, a stated dual objective and objective bounds [default: 1e-6]
    #[arg(long, value_name = "X", value_parser = tolerance, allow_hyphen_values = true)]
    gap: Option<f64>,
    /// Relative tolerance on rays [default: 1e-6]
    #[arg(long, value_name = "X", value_parser = tolerance, allow_hyphen_values = true)]
    ray: Option<f64>,
    /// The fraction of a number that a proven bound or a ray may treat as roundoff [default: 1e-9]
    #[arg(long, value_name = "X", value_parser = tolerance, allow_hyphen_values = true)]
    perturbation: Option<f64>,
    /// Diagnostics listed for each code, worst first [default: 10]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=10_000))]
    max_diagnostics: Option<u32>,
    /// Count this code's warnings and notes as errors. May be repeated
    #[arg(long, value_name = "CODE", value_parser = code, value_delimiter = ',')]
    deny: Vec<Code>,
    /// Count this code's errors as warnings. May be repeated
    #[arg(long, value_name = "CODE", value_parser = code, value_delimiter = ',')]
    allow: Vec<Code>,
    /// Add the count and the time of each phase of a proof to the report
    #[arg(long)]
    stats: bool,
}

impl OptionArgs {
    /// Only what was given is set, so that merging these into a request overrides nothing else.
    pub fn to_proto(&self) -> Options {
        let Self { feasibility, relative, integrality, nonzero, dual, objective, gap, ray, perturbation, .. } = *self;
        let tolerances =
            Tolerances { feasibility, relative, integrality, nonzero, dual, objective, gap, ray, perturbation };
        let numbers = |codes: &[Code]| codes.iter().map(|&code| code.into()).collect();
        Options {
            tolerances: Some(tolerances).filter(|given| *given != Tolerances::default()),
            max_diagnostics: self.max_diagnostics,
            deny: numbers(&self.deny),
            allow: numbers(&self.allow),
            include_statistics: self.stats,
            ..Options::default()
        }
    }
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|value: &f64| value.is_finite() && *value >= 0.0)
        .ok_or("expected a finite number of at least 0")
}

/// By name, in any case and with or without `CODE_`, or by number.
pub fn code(text: &str) -> Result<Code, &'static str> {
    let name = text.to_ascii_uppercase().replace('-', "_");
    let by_name = Code::from_str_name(&format!("CODE_{}", name.trim_start_matches("CODE_")));
    let code = by_name.or_else(|| Code::try_from(text.parse::<i32>().ok()?).ok());
    code.filter(|&code| code != Code::Unspecified).ok_or("no such code; `optverify explain` lists them")
}

pub fn size(text: &str) -> Result<u64, &'static str> {
    text.parse().map(|size: ByteSize| size.0).map_err(|_| "expected plain bytes or a size such as 512MiB")
}

/// A bare number is seconds.
pub fn duration(text: &str) -> Result<Duration, &'static str> {
    const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let duration = seconds.or(humantime::parse_duration(text).ok()).filter(|&duration| duration <= YEAR);
    duration.ok_or("expected a duration such as 30s or 500ms, of at most a year")
}

/// Sizes the pool that large checks run on.
pub fn set_threads(threads: Option<std::num::NonZeroUsize>) -> anyhow::Result<()> {
    if let Some(threads) = threads {
        rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build_global()?;
    }
    Ok(())
}
