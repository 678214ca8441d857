//! `optverify batch`.

mod folder;
mod junit;
mod manifest;
mod plan;
mod task;
mod totals;
mod workers;

use std::{
    fs, io,
    path::{Path, PathBuf},
    sync::Arc,
    time::Instant,
};

use anyhow::{Context, ensure};
use folder::Sorter;
use indicatif::{ProgressBar, ProgressStyle};
use optverify_check::{Control, Observer, display_name, is_standard_input, render};
use optverify_core::text::{Count, Escaped};
use optverify_formats::Problem;
use plan::{Job, Plan};
use task::Setting;
use totals::Totals;

use crate::{
    exit::Exit,
    flags::{Flags, Format},
    interrupt::catch_interrupt,
    options::set_threads,
    outputs::{validate_outputs, write_file},
    print::{print, print_warning},
    record::Record,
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
    let name = display_name(&args.path);
    let bytes = match is_standard_input(&args.path) {
        true => io::read_to_string(io::stdin()).map(String::into_bytes),
        false => fs::read(&args.path),
    };
    let text = String::from_utf8(bytes.with_context(|| format!("cannot read {name}"))?);
    let text = text.with_context(|| format!("{name} is no manifest in UTF-8"))?;
    manifest::plan(&text, &name, args.path.parent().unwrap_or(Path::new("")))
}

/// The verdict comes first, so that no name can make a formula of the line in a spreadsheet.
fn text_line(record: &Record) -> String {
    let files: Vec<_> = record.model.iter().chain(&record.answer).map(|name| Escaped(name).to_string()).collect();
    let rank = record.standing.map(|standing| format!(" (rank {})", standing.rank)).unwrap_or_default();
    let subject = if files.is_empty() { String::new() } else { format!("{}{rank}: ", files.join("  ")) };
    render::outcome_line(&record.outcome, &subject) + "\n"
}

pub fn run(args: &Args, release_memory: Option<fn()>) -> anyhow::Result<Exit> {
    let (flags, start) = (&args.flags, Instant::now());
    set_threads(flags.threads)?;
    ensure!(
        !flags.proof.has_files(),
        "--certificate and the --write flags go with one answer; a manifest can have a column `certificate`"
    );
    let shared_files = flags.input.files([].into_iter(), false)?.duals;
    let shared_files = || shared_files.iter().chain(&flags.witness);
    ensure!(!shared_files().any(|path| is_standard_input(path)), "standard input cannot be read for each answer");
    let (bar, control) = (ProgressBar::no_length(), Control::new(flags.memory_limit()));
    let observer = Arc::new(Above(bar.clone()));
    let setting =
        Setting { flags, observer, remote: flags.remote()?, memory_limit: control.memory_limit, release_memory };
    let plan = plan(args, &setting)?;
    let (planned, passed_over) = (plan.jobs.len() as u64, plan.passed_over as u64);
    ensure!(planned > 0, "{} has no model and no answer", display_name(&args.path));
    let inputs = plan.jobs.iter().flat_map(Job::paths).chain(shared_files()).chain(flags.connect.paths());
    validate_outputs(&args.junit, inputs.chain([&args.path]))?;

    bar.set_style(ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left").expect("a valid template"));
    bar.set_length(planned);
    catch_interrupt(&control)?;
    let workers = rayon::current_num_threads().max(CALLS_PER_SERVER * flags.connect.server.len());
    let (mut totals, mut cases) = (Totals::default(), Vec::new());
    let each = |record: Record, time| {
        totals.add(record.exit());
        cases.extend(args.junit.as_ref().map(|_| junit::Case::new(&record, time)));
        let line = if flags.format == Format::Json { record.to_json()? } else { text_line(&record) };
        bar.suspend(|| print(&line))
    };
    let outcome = workers::run_all(task::tasks(plan, flags), (&setting, &control, workers), || bar.inc(1), each);
    bar.finish_and_clear();
    outcome?;

    let mut summary = totals.describe(start.elapsed());
    if passed_over > 0 {
        summary += &format!("; passed over {} (.log, .md, .col, .row)", Count(passed_over, "other file"));
    }
    match flags.format {
        Format::Text => print(&format!("\n{summary}\n"))?,
        Format::Json => eprintln!("{summary}"),
    }
    if let Some(path) = &args.junit {
        write_file(path, junit::to_xml(&cases, &totals, start.elapsed())?)?;
    }
    ensure!(totals.count() == planned, "interrupted, with {} of {planned} not checked", planned - totals.count());
    Ok(totals.worst())
}
