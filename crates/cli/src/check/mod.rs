//! `optverify check`.

mod display;
mod output;

use std::{num::NonZeroUsize, path::PathBuf, sync::Arc, thread};

use anyhow::ensure;
use display::Display;
use optverify_check::{Checker, Control, Files, Request, display_name, is_certificate};
use optverify_formats::{Content, Model, Reader};
use optverify_report::{Exit, Witnesses};
use output::Output;

use crate::{
    flags::{Flags, read_rival, read_witnesses},
    options::set_threads,
    outputs::validate_outputs,
    subject::Subject,
};

const AFTER_HELP: &str = "\
Exit codes: 0 accepted, 1 rejected, 2 invalid or unreadable input or bad usage, 3 inconclusive.
With several answers it is the worst, in the order 2, 1, 3, 0.

Examples:
  optverify check model.mps answer.sol                  Is the answer right?
  optverify check model.mps answer.sol --prove          Is it optimal, exactly?
  optverify check model.lp --claim infeasible --prove   Is the model infeasible, and why?
  optverify check model.lp --repair                     What would make it feasible?
  optverify check model.mps a.sol b.sol --compare       Which solver is right?
  optverify check model.mps *.sol --server host:50051   Many answers, through a server";

#[derive(Debug, clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// MPS, LP, NL, MathOptFormat, a ModelProto or an MPModelProto; or, with no ANSWER, a whole VerifyRequest. Any file may be compressed, or `-` for standard input
    model: PathBuf,
    /// A solver's solution file, a list of names and values, a MathOpt solution, result or ray, or a VIPR certificate
    #[arg(value_name = "ANSWER")]
    answers: Vec<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

impl Args {
    fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.model].into_iter().chain(&self.answers).chain(&self.flags.witness).chain(&self.flags.proof.certificate)
    }

    fn validate(&self, files: &Files) -> anyhow::Result<()> {
        let Flags { proof, compare, connect, .. } = &self.flags;
        ensure!(!compare || !self.answers.is_empty(), "--compare needs answers after the model");
        ensure!(!compare || proof.certificate.is_none(), "--certificate goes with one answer, and not with --compare");
        // A comparison has one proof, so that can be written.
        ensure!(
            self.answers.len() <= 1 || *compare || !proof.has_files(),
            "--certificate, --write-certificate, --write-solution and --write-conflict go with one answer"
        );
        validate_outputs(proof.outputs(), self.inputs().chain(&files.duals).chain(connect.paths()))
    }

    /// With no answer file, also the rest of the request.
    fn read_first(&self, files: &Files) -> anyhow::Result<(Subject, Option<Request>)> {
        let name = display_name(&self.model);
        if !self.answers.is_empty() {
            return Ok((Subject::new(Content::Model(files.read(&self.model, Reader::model)?.into()), name)?, None));
        }
        let subject = Subject::new(files.read(&self.model, |reader, source| reader.any(source, None, None))?, name)?;
        let request = self.flags.without_answer(files, &subject, self.flags.proof.certificate.is_some())?;
        ensure!(
            request.is_some(),
            "{} holds only a model: give an answer after it, --claim infeasible or unbounded, or --prove",
            subject.name
        );
        Ok((subject, request))
    }
}

/// One model, read, and what its answers are checked with.
struct Session<'a> {
    args: &'a Args,
    files: Files,
    model: Arc<Model>,
    checker: Checker,
    control: Control,
    witnesses: Witnesses,
    output: Output,
}

pub fn run(args: &Args, release_memory: Option<fn()>) -> anyhow::Result<Exit> {
    let flags = &args.flags;
    set_threads(flags.threads)?;
    let has_proof =
        flags.is_proving() || flags.proof.certificate.is_some() || args.answers.iter().any(|path| is_certificate(path));
    let control = Control::new(flags.memory_limit()).with_progress();
    let files = flags.input.files(args.inputs(), has_proof)?.within_memory(control.memory_limit, release_memory);
    args.validate(&files)?;
    let (subject, bare) = args.read_first(&files)?;
    let checker = Checker::new(subject.inline_model(), flags.remote()?);
    let model = subject.model;
    drop(subject.request);
    if has_proof {
        files.warn_of_lost_digits(&model);
    }
    let witnesses = read_witnesses((&files, &model), &flags.witness)?;
    let output = Output::new(flags.format, &args.answers);
    let mut session = Session { args, files, model, checker, control, witnesses, output };
    match args.answers.len() {
        _ if flags.compare => session.compare()?,
        0 | 1 => session.check_one(bare)?,
        _ => session.check_each()?,
    }
    Ok(session.output.worst)
}

impl Session<'_> {
    fn display(&self, has_certificate: bool) -> std::io::Result<Option<Display>> {
        let search = self.args.flags.proof.search_time();
        (has_certificate || search.is_some()).then(|| Display::start(&self.control, search)).transpose()
    }

    fn check_one(&mut self, bare: Option<Request>) -> anyhow::Result<()> {
        let Self { args: Args { answers, flags, .. }, files, model, checker, control, witnesses, .. } = &*self;
        let certificate = flags.proof.certificate.as_deref();
        let request = thread::scope(|scope| {
            // The model is loaded while the answer is read.
            (flags.connect.server.is_empty() && flags.threads != Some(NonZeroUsize::MIN))
                .then(|| scope.spawn(|| drop(checker.preload(control))));
            match bare {
                Some(request) => flags.complete(request, witnesses, certificate),
                None => flags.request((files, model), &answers[0], witnesses, certificate),
            }
        })?;
        let display = self.display(request.certificate.is_some())?;
        let outcome = checker.check(request, control);
        drop(display);
        let mut report = outcome?;
        witnesses.name(&mut report);
        let written = flags.proof.write(&report, model);
        flags.proof.trim(&mut report, &flags.options());
        self.output.full(&report, &self.witnesses)?;
        written
    }

    fn check_each(&mut self) -> anyhow::Result<()> {
        let Self { args: Args { answers, flags, .. }, files, model, checker, control, witnesses, output } = self;
        let requests = answers.iter().map(|path| flags.request((files, model), path, witnesses, None));
        checker.check_all(requests, flags.options().repair.is_some(), control, |position, mut outcome| {
            outcome.iter_mut().for_each(|report| witnesses.name(report));
            output.line(&answers[position], outcome)
        })
    }

    fn compare(&mut self) -> anyhow::Result<()> {
        let Args { model: model_path, answers: paths, flags } = self.args;
        let names: Vec<String> = paths.iter().map(|path| display_name(path)).collect();
        let answers = paths.iter().map(|path| read_rival((&self.files, &self.model), path)).collect();
        let options = flags.options();
        let display = self.display(false)?;
        let outcome = self.checker.compare((&names, answers), (&options, self.witnesses.clone()), &self.control);
        drop(display);
        let mut comparison = outcome?;
        let mut reports = comparison.entries.iter_mut().flat_map(|entry| &mut entry.outcome).peekable();
        // The first has the proof's evidence.
        let written = reports.peek().map_or(Ok(()), |best| flags.proof.write(best, &self.model));
        reports.for_each(|report| flags.proof.trim(report, &options));
        self.output.ranking(comparison, &display_name(model_path), &names)?;
        written
    }
}
