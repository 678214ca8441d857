//! Opens the files on the command line, showing progress and the readers' warnings.

use std::{
    io,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use optverify_core::text::Escaped;
use optverify_formats::{AnswerKind, Problem, Reader, Source};

use crate::{options::size, render};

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

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading files")]
pub struct InputArgs {
    /// The kind of a protobuf answer, where its content does not tell
    #[arg(long)]
    kind: Option<Kind>,
    /// The code page of text that is neither UTF-8 nor UTF-16 [default: windows-1252, with a warning]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// The largest file, once unpacked
    #[arg(long, value_name = "SIZE", value_parser = size, default_value = "2GiB", env = "OPTVERIFY_MAX_FILE_BYTES")]
    max_file_bytes: u64,
}

#[derive(Debug)]
pub struct Inputs {
    reader: Reader,
    pub kind: Option<AnswerKind>,
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn display_name(path: &Path) -> String {
    if is_standard_input(path) { "standard input".into() } else { path.display().to_string() }
}

impl Inputs {
    /// `paths` are all that will be read.
    pub fn new<'a>(args: &InputArgs, paths: impl Iterator<Item = &'a PathBuf>) -> anyhow::Result<Self> {
        ensure!(paths.filter(|path| is_standard_input(path)).count() <= 1, "only one file can be `-`, standard input");
        let mut reader = Reader::new().max_bytes(args.max_file_bytes);
        if let Some(label) = &args.encoding {
            reader = reader
                .legacy_encoding(label)
                .with_context(|| format!("--encoding: `{label}` is not a known encoding"))?;
        }
        let kind = args.kind.map(|kind| match kind {
            Kind::Solution => AnswerKind::Solution,
            Kind::Result => AnswerKind::Result,
            Kind::PrimalRay => AnswerKind::PrimalRay,
            Kind::DualRay => AnswerKind::DualRay,
        });
        Ok(Self { reader, kind })
    }

    pub fn read<T>(
        &self,
        path: &Path,
        parse: impl FnOnce(&mut Reader, Source) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        // indicatif draws only on a terminal.
        let bar = ProgressBar::no_length();
        let (shown, name) = (bar.clone(), display_name(path));
        let message = format!("reading {}", Escaped(&name));
        let mut reader = self.reader.clone().on_progress(move |done, total| {
            if shown.elapsed() >= PROGRESS_DELAY {
                let template = if total == 0 { "{msg} {bytes}" } else { "{msg} {wide_bar} {bytes}/{total_bytes}" };
                shown.set_style(ProgressStyle::with_template(template).expect("a valid template"));
                shown.set_message(message.clone());
                shown.set_length(total);
                shown.set_position(done);
            }
        });
        let source =
            if is_standard_input(path) { reader.open(&name, io::stdin().lock()) } else { reader.open_path(path) };
        let parsed = source.and_then(|source| parse(&mut reader, source));
        bar.finish_and_clear();
        reader.take_warnings().iter().for_each(render::print_warning);
        parsed
    }
}
