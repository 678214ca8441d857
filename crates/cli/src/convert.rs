//! `optverify convert`.

use std::{
    io::{self, IsTerminal, Write},
    path::PathBuf,
};

use anyhow::{Context, bail, ensure};
use optverify_check::{Request, display_name};
use optverify_formats::{Content, Reader};
use optverify_report::Exit;

use crate::{
    input::InputArgs,
    lp_file::lp_text,
    outputs::{validate_outputs, write_file},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Json,
    #[value(alias = "pb")]
    Binary,
    /// A model alone
    Lp,
}

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  optverify convert model.mps -o model.pb\n  optverify convert model.mps -o model.lp\n  optverify convert answer.sol --model model.mps"
)]
pub struct Args {
    /// A model, an answer or a request, in any format that `check` reads
    file: PathBuf,
    /// With a model before it: write the two as one VerifyRequest, ready for grpcurl
    answer: Option<PathBuf>,
    /// The model whose names a solution file uses, where the answer alone is wanted
    #[arg(long, value_name = "FILE", conflicts_with = "answer")]
    model: Option<PathBuf>,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// [default: binary for an --output that ends in .pb, .bin or .binpb, lp for .lp, and else json; an ending such as .mps is refused]
    #[arg(long, alias = "to")]
    format: Option<Format>,
    #[command(flatten)]
    input: InputArgs,
}

/// A name that promises some other format is refused, unless --format insists.
fn choose_format(given: Option<Format>, output: Option<&PathBuf>) -> anyhow::Result<Format> {
    const NOT_WRITTEN: [&str; 18] = [
        "mps",
        "qps",
        "nl",
        "sol",
        "mst",
        "bas",
        "slx",
        "xml",
        "csv",
        "vipr",
        "txtpb",
        "textproto",
        "pbtxt",
        "gz",
        "zip",
        "bz2",
        "xz",
        "zst",
    ];
    let ending = output.and_then(|path| path.extension()?.to_str()).unwrap_or("").to_ascii_lowercase();
    ensure!(
        given.is_some() || !NOT_WRITTEN.contains(&ending.as_str()),
        "--output ends in .{ending}, but convert writes only protobuf and LP: end it in .json, .pb or .lp, or give --format"
    );
    Ok(given.unwrap_or(match ending.as_str() {
        "pb" | "bin" | "binpb" => Format::Binary,
        "lp" => Format::Lp,
        _ => Format::Json,
    }))
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let inputs = [&args.file].into_iter().chain(&args.answer).chain(&args.model);
    let files = args.input.files(inputs.clone(), false)?;
    let output = args.output.as_ref().filter(|path| path.as_os_str() != "-");
    let format = choose_format(args.format, output)?;
    validate_outputs(output, inputs.chain(&files.duals))?;
    let content = match &args.answer {
        Some(answer) => {
            let model = files.read(&args.file, Reader::model)?;
            let answer = files.answer(answer, &model)?;
            Content::Request(Request::of(&answer).with_model(&model)?)
        }
        None => {
            let model = args.model.as_ref().map(|path| files.read(path, Reader::model)).transpose()?;
            let name = display_name(&args.file);
            match (files.read(&args.file, |reader, source| reader.any(source, model.as_ref(), files.kind))?, model) {
                (Content::Answer(answer), Some(model)) => Content::Answer(files.complete(answer, &model, &name)?),
                (Content::Model(model), _) => match files.bare_claim(&model)? {
                    Some(answer) => Content::Request(Request::of(&answer).with_model(&model)?),
                    None => args
                        .input
                        .refuse_answer_flags(&format!("{name} holds only a model"))
                        .map(|()| Content::Model(model))?,
                },
                (request @ Content::Request(_), _) => args.input.refuse_on_request(&name).map(|()| request)?,
                (other, _) => {
                    args.input.refuse_answer_flags(&format!("{name} is read with no --model")).map(|()| other)?
                }
            }
        }
    };
    let bytes = match format {
        Format::Binary => content.encoded().clone(),
        Format::Json => (content.to_json(&display_name(&args.file))? + "\n").into(),
        Format::Lp => {
            let name = display_name(&args.file);
            let Content::Model(model) = &content else { bail!("LP format holds only a model, and no answer or claim") };
            lp_text(model, None).with_context(|| format!("{name} cannot be written as LP"))?.into()
        }
    };
    match output {
        Some(path) => write_file(path, bytes)?,
        None => {
            ensure!(format != Format::Binary || !io::stdout().is_terminal(), "binary output needs --output or a pipe");
            crate::print::written(io::stdout().write_all(&bytes).and_then(|()| io::stdout().flush()))?;
        }
    }
    Ok(Exit::Success)
}
