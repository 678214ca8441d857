//! `optverify batch`.

mod collector;
mod earlier;
mod folder;
mod manifest;
mod plan;
mod task;
mod totals;
mod workers;

use std::{
    path::{Path, PathBuf},
    sync::{Arc, atomic::Ordering},
    time::{Duration, Instant},
};

use anyhow::{anyhow, ensure};
use folder::Sorter;
use indicatif::{ProgressBar, ProgressStyle};
use optverify_check::{Control, Observer, display_name, is_standard_input};
use optverify_core::text::{Count, Escaped};
use optverify_formats::{Problem, Reader};
use optverify_report::{Exit, Record, junit, text};
use plan::{Job, Plan};
use task::Setting;
use totals::Totals;

use crate::{
    flags::{Flags, Format},
    interrupt::catch_termination,
    options::set_threads,
    outputs::{validate_outputs, write_file},
    print::{note, print, print_warning, warn},
};

/// A call spends much of its time on the way, and a server has several cores.
const CALLS_PER_SERVER: usize = 8;

const AFTER_HELP: &str = "\
In a folder, plan.sol and plan.highs.sol are answers to plan.mps. A manifest has the columns model and answer, and may have claim, duals, certificate, witness and sense. Its paths are relative to its own folder.

The exit code is the worst, in the order 2 (invalid, unreadable or unpaired), 1 (rejected), 3 (inconclusive), 0.

Examples:
  optverify batch results/
  optverify batch runs.csv --compare --junit report.xml";

#[derive(Debug, clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// A folder of models and answers, or a manifest in CSV or JSON Lines, which may be `-` for standard input
    path: PathBuf,
    /// Write a JUnit report, with a test case for each answer
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

/// Prints warnings above the bar, which indicatif draws only on a terminal.
struct Above(ProgressBar);

impl Observer for Above {
    fn finish(&self, warnings: Vec<Problem>) {
        if !warnings.is_empty() {
            self.0.suspend(|| warnings.iter().for_each(print_warning));
        }
    }
}

fn plan(args: &Args, setting: &Setting) -> anyhow::Result<Plan> {
    if args.path.is_dir() {
        let files = |observer| setting.files(observer, None, true);
        return folder::plan(
            &args.path,
            args.junit.as_ref(),
            &Sorter { files, room: (setting.memory_limit / 8).into() },
        );
    }
    let text = setting.files(setting.observer.clone(), None, false)?.read(&args.path, Reader::text)?;
    manifest::plan(&text, &display_name(&args.path), args.path.parent().unwrap_or(Path::new("")))
}

/// The verdict comes first, so that no name can make a formula of the line in a spreadsheet.
fn text_line(record: &Record) -> String {
    let files: Vec<_> = record.model.iter().chain(&record.answer).map(|name| Escaped(name).to_string()).collect();
    let rank = record.standing.map(|standing| format!(" (rank {})", standing.rank)).unwrap_or_default();
    let subject = if files.is_empty() { String::new() } else { format!("{}{rank}: ", files.join("  ")) };
    text::outcome_line(&record.outcome, &subject) + "\n"
}

fn write_junit(args: &Args, cases: &[junit::Case], time: Duration) -> anyhow::Result<()> {
    args.junit.as_ref().map_or(Ok(()), |path| write_file(path, junit::to_xml(cases, time)?))
}

/// The jobs, once it is known that the batch can begin.
fn prepare(args: &Args, setting: &Setting) -> anyhow::Result<Plan> {
    let flags = &args.flags;
    ensure!(
        !flags.proof.has_files(),
        "--certificate and the --write flags go with one answer; a manifest can have a column `certificate`"
    );
    let duals = flags.input.files([].into_iter(), false)?.duals;
    let shared_files = || duals.iter().chain(&flags.witness);
    ensure!(!shared_files().any(|path| is_standard_input(path)), "standard input cannot be read for each answer");
    let plan = plan(args, setting)?;
    plan.warnings.iter().for_each(warn);
    ensure!(!plan.jobs.is_empty(), "{} has no model and no answer", display_name(&args.path));
    let inputs = plan.jobs.iter().flat_map(Job::paths).chain(shared_files()).chain(flags.connect.paths());
    validate_outputs(&args.junit, inputs.chain([&args.path]))?;
    Ok(plan)
}

/// An earlier run's report would pass for this one's. Any other file at that path may be an input, and stays.
fn replace_earlier_junit(args: &Args, error: &anyhow::Error) {
    if args.junit.as_ref().is_some_and(|path| earlier::is_earlier(path, path)) {
        let record = Record::new(Some(display_name(&args.path)), None, Err(anyhow!(text::one_line(error))));
        let _ = write_junit(args, &[junit::Case::new(&record, Duration::ZERO)], Duration::ZERO);
    }
}

pub fn run(args: &Args, release_memory: Option<fn()>) -> anyhow::Result<Exit> {
    let flags = &args.flags;
    let start = Instant::now();
    set_threads(flags.threads)?;
    let bar = ProgressBar::no_length();
    let control = Control::new(flags.memory_limit());
    catch_termination(&control)?;
    let observer = Arc::new(Above(bar.clone()));
    let remote = flags.remote().inspect_err(|error| replace_earlier_junit(args, error))?;
    let setting = Setting { flags, observer, remote, memory_limit: control.memory_limit, release_memory };
    let plan = prepare(args, &setting).inspect_err(|error| replace_earlier_junit(args, error))?;
    let planned = plan.jobs.len() as u64;
    let passed_over = plan.passed_over as u64;

    // Each case is an error until it has been checked, so that the report is true however the process ends.
    let unchecked =
        |job| junit::Case::new(&task::record(job, Err(anyhow!("the batch ended before its check"))), Duration::ZERO);
    let mut cases: Vec<_> = args.junit.iter().flat_map(|_| &plan.jobs).map(unchecked).collect();
    write_junit(args, &cases, start.elapsed())?;

    bar.set_style(ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left").expect("a valid template"));
    bar.set_length(planned);
    let workers = rayon::current_num_threads().max(CALLS_PER_SERVER * flags.connect.server.len());
    let mut totals = Totals::default();
    let each = |position: usize, record: Record, time| {
        totals.add(record.exit());
        if let Some(case) = cases.get_mut(position) {
            *case = junit::Case::new(&record, time);
        }
        let line =
            if flags.format == Format::Json { optverify_report::json::record(&record)? } else { text_line(&record) };
        bar.suspend(|| print(&line))
    };
    let outcome = workers::run_all(task::tasks(plan, flags), (&setting, &control, workers), || bar.inc(1), each);
    bar.finish_and_clear();
    write_junit(args, &cases, start.elapsed())?;
    outcome?;

    let mut summary = totals.describe(start.elapsed());
    if passed_over > 0 {
        summary += &format!("; passed over {} (.log, .md, .col, .row)", Count(passed_over, "other file"));
    }
    match flags.format {
        Format::Text => print(&format!("\n{summary}\n"))?,
        Format::Json => note(&format!("{summary}\n")),
    }
    let is_interrupted = control.is_interrupted.load(Ordering::Relaxed);
    ensure!(!is_interrupted, "interrupted, with {} of {planned} not checked", planned - totals.count());
    Ok(totals.worst())
}
