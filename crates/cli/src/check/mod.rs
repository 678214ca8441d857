//! `optverify check`.

mod display;
mod output;
mod proof;

use std::{num::NonZeroUsize, path::PathBuf, thread, time::Duration};

use anyhow::{Context, bail, ensure};
use bytes::Bytes;
use display::Display;
use optverify_check::{Checker, Control, Files, Request, display_name, is_certificate, open_certificate};
use optverify_client::Client;
use optverify_formats::{Content, Model, Reader};
use optverify_proto::v1::VerifyRequest;
use optverify_server::default_memory_limit;
use output::{Format, Output};
use proof::ProofArgs;

use crate::{
    connect::ConnectArgs,
    exit::Exit,
    input::InputArgs,
    options::{OptionArgs, set_threads, size},
};

const CONNECT_PATIENCE: Duration = Duration::from_secs(3);

const AFTER_HELP: &str = "\
Exit codes: 0 accepted, 1 rejected, 2 invalid or unreadable input or bad usage, 3 inconclusive.
With several answers it is the worst, in the order 2, 1, 3, 0.

Examples:
  optverify check model.mps answer.sol                  Is the answer right?
  optverify check model.mps answer.sol --prove          Is it optimal, exactly?
  optverify check model.lp --claim infeasible --prove   Is the model infeasible, and why?
  optverify check model.mps *.sol --server host:50051   Many answers, through a server";

#[derive(Debug, clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// MPS, LP, NL, MathOptFormat, a ModelProto or an MPModelProto; or, with no ANSWER, a whole VerifyRequest. Any file may be gzipped, or `-` for standard input
    model: PathBuf,
    /// A solver's solution file, a list of names and values, a MathOpt solution, result or ray, or a VIPR certificate
    #[arg(value_name = "ANSWER")]
    answers: Vec<PathBuf>,
    /// A point from elsewhere, which can refute the answer's claims. May be repeated
    #[arg(long, value_name = "FILE")]
    witness: Vec<PathBuf>,
    /// With several answers, each gets one line in either format
    #[arg(long, default_value = "text")]
    format: Format,
    /// Threads for reading, a large check or a proof in this process [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// For reading and checking in this process. A proof that reaches it ends with what it has [default: 3/4 of the cgroup's limit, or else of the host's memory]
    #[arg(long, value_name = "SIZE", value_parser = size, env = "OPTVERIFY_MEMORY_LIMIT")]
    memory_limit: Option<u64>,
    #[command(flatten)]
    proof: ProofArgs,
    #[command(flatten)]
    options: OptionArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    connect: ConnectArgs,
}

pub fn run(args: &Args, release_memory: Option<fn()>) -> anyhow::Result<Exit> {
    set_threads(args.threads)?;
    let paths = || [&args.model].into_iter().chain(&args.answers).chain(&args.witness).chain(&args.proof.certificate);
    let has_proof = args.proof.to_proto().is_some()
        || args.proof.certificate.is_some()
        || args.answers.iter().any(|path| is_certificate(path));
    let memory_limit = args.memory_limit.unwrap_or_else(default_memory_limit);
    let control = Control::new(memory_limit).with_progress();
    let files = args.input.files(paths(), has_proof)?.within_memory(memory_limit, release_memory);
    args.proof.validate(args.answers.len(), paths().chain(&files.duals))?;
    let (model, bare) = if args.answers.is_empty() {
        without_answer(args, &files)?
    } else {
        (Some(files.read(&args.model, Reader::model)?), None)
    };
    let checker = Checker::new(
        model.as_ref().map(|model| model.encoded().clone()),
        args.connect.remote(Client::builder().connect_patience(CONNECT_PATIENCE))?,
    );
    // A request that names its model by id leaves witnesses no names to refer to.
    let model = model.unwrap_or_else(|| Model::from_encoded(Bytes::new()));
    if has_proof {
        files.warn_of_lost_digits(&model);
    }

    let mut extras =
        VerifyRequest { options: args.options.to_proto(args.proof.to_proto()), ..VerifyRequest::default() };
    for path in &args.witness {
        extras.witnesses.extend(files.read(path, |reader, source| reader.points(source, &model))?);
    }
    let complete = |mut request: Request, certificate: Option<&PathBuf>| {
        (request.extras, request.certificate) =
            (extras.clone(), certificate.map(|path| open_certificate(path)).transpose()?);
        anyhow::Ok(request)
    };
    let read = |path: &PathBuf| {
        if !is_certificate(path) {
            return complete(Request::of(&files.answer(path, &model)?), args.proof.certificate.as_ref());
        }
        ensure!(
            args.proof.certificate.is_none(),
            "{} is a certificate, and --certificate gives a second one",
            path.display()
        );
        complete(files.without_answer(&model, true, false)?.unwrap_or_default(), Some(path))
    };
    let mut output = Output::new(args.format, &args.answers);
    if args.answers.len() > 1 {
        checker.check_all(args.answers.iter().map(read), &control, |position, outcome| {
            output.line(&args.answers[position], outcome)
        })?;
        return Ok(output.worst);
    }
    let request = thread::scope(|scope| {
        // The model is loaded while the answer is read.
        (args.connect.server.is_empty() && args.threads != Some(NonZeroUsize::MIN))
            .then(|| scope.spawn(|| drop(checker.load(&control))));
        bare.map_or_else(|| read(&args.answers[0]), |request| complete(request, args.proof.certificate.as_ref()))
    })?;
    let search = args.proof.search_time();
    let display =
        (request.certificate.is_some() || search.is_some()).then(|| Display::start(&control, search)).transpose()?;
    let outcome = checker.check(request, &control);
    drop(display);
    let mut report = outcome?;
    let written = args.proof.write(&report, &model);
    // The certificate has its own file, and may be very large.
    report
        .proof
        .iter_mut()
        .filter(|_| args.proof.to_proto().is_some())
        .for_each(|proof| proof.certificate = Vec::new());
    output.full(&report)?;
    written.map(|()| output.worst)
}

/// With no answer file: the model, if there is one, and the rest of the request.
fn without_answer(args: &Args, files: &Files) -> anyhow::Result<(Option<Model>, Option<Request>)> {
    let name = display_name(&args.model);
    match files.read(&args.model, |reader, source| reader.any(source, None, None))? {
        Content::Request(whole) => {
            args.input.refuse_on_request(&name)?;
            Request::split(&whole).map(|(model, request)| (model, Some(request))).context(name)
        }
        Content::Model(model) => {
            let request =
                files.without_answer(&model, args.proof.certificate.is_some(), args.proof.to_proto().is_some())?;
            ensure!(
                request.is_some(),
                "{name} holds only a model: give an answer after it, --claim infeasible or unbounded, or --prove"
            );
            Ok((Some(*model), request))
        }
        _ => bail!("{name} holds only an answer: give its model before it"),
    }
}
