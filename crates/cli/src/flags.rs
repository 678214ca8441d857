//! The flags that `check` and `batch` share, and the requests that they make of files.

use std::{
    num::NonZeroUsize,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::ensure;
use optverify_check::{Files, Remote, Request, display_name, is_certificate, open_certificate};
use optverify_client::Client;
use optverify_formats::{Answer, Model};
use optverify_proto::v1::Options;
use optverify_report::Witnesses;
use optverify_server::default_memory_limit;

use crate::{
    connect::ConnectArgs,
    input::InputArgs,
    options::{OptionArgs, size},
    proof::ProofArgs,
    subject::Subject,
};

const CONNECT_PATIENCE: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For people
    #[value(alias = "human")]
    Text,
    /// The Report in protobuf JSON
    Json,
}

#[derive(Debug, clap::Args)]
pub struct Flags {
    /// Hold a model's answers against each other, and rank them by objective
    #[arg(long)]
    pub compare: bool,
    /// A point from elsewhere, which can refute the answer's claims. May be repeated
    #[arg(long, value_name = "FILE")]
    pub witness: Vec<PathBuf>,
    /// With several answers, each gets one line in either format
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// Threads for reading, checks and proofs in this process [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
    /// For reading and checking in this process. A proof that reaches it ends with what it has [default: 3/4 of the cgroup's limit, or else of the host's memory]
    #[arg(long, value_name = "SIZE", value_parser = size, env = "OPTVERIFY_MEMORY_LIMIT")]
    memory_limit: Option<u64>,
    #[command(flatten)]
    pub proof: ProofArgs,
    #[command(flatten)]
    options: OptionArgs,
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    pub connect: ConnectArgs,
}

impl Flags {
    pub fn memory_limit(&self) -> u64 {
        self.memory_limit.unwrap_or_else(default_memory_limit)
    }

    pub fn remote(&self) -> anyhow::Result<Option<Remote>> {
        self.connect.remote(Client::builder().connect_patience(CONNECT_PATIENCE))
    }

    pub fn is_proving(&self) -> bool {
        self.proof.search_time().is_some()
    }

    pub fn options(&self) -> Options {
        let mut options = self.options.to_proto();
        self.proof.add_to(&mut options);
        options
    }

    /// The request, with the options, these witnesses and any certificate.
    pub fn complete(
        &self,
        mut request: Request,
        witnesses: &Witnesses,
        certificate: Option<&Path>,
    ) -> anyhow::Result<Request> {
        request.extras.options = Some(self.options()).filter(|given| *given != Options::default());
        request.extras.witnesses = witnesses.points.clone();
        request.certificate = certificate.map(open_certificate).transpose()?;
        Ok(request)
    }

    /// The request for an answer's file, which may itself be a certificate.
    pub fn request(
        &self,
        (files, model): (&Files, &Model),
        answer: &Path,
        witnesses: &Witnesses,
        certificate: Option<&Path>,
    ) -> anyhow::Result<Request> {
        if !is_certificate(answer) {
            return self.complete(Request::of(&files.answer(answer, model)?), witnesses, certificate);
        }
        ensure!(certificate.is_none(), "{} is a certificate, and --certificate gives a second one", answer.display());
        self.complete(files.without_answer(model, true, false)?.unwrap_or_default(), witnesses, Some(answer))
    }

    /// For a file that has no answer beside it: the request less its model, unless there is nothing to check.
    pub fn without_answer(
        &self,
        files: &Files,
        subject: &Subject,
        has_certificate: bool,
    ) -> anyhow::Result<Option<Request>> {
        match &subject.request {
            Some(whole) => {
                self.input.refuse_on_request(&subject.name)?;
                Ok(Some(Request::less_model(whole)))
            }
            None => files.without_answer(&subject.model, has_certificate, self.is_proving()),
        }
    }
}

pub fn read_witnesses<'a>(
    (files, model): (&Files, &Model),
    paths: impl IntoIterator<Item = &'a PathBuf>,
) -> anyhow::Result<Witnesses> {
    let mut witnesses = Witnesses::default();
    for path in paths {
        witnesses.add(&display_name(path), files.read(path, |reader, source| reader.points(source, model))?);
    }
    Ok(witnesses)
}

/// An answer that is to be compared with others.
pub fn read_rival((files, model): (&Files, &Model), path: &Path) -> anyhow::Result<Answer> {
    ensure!(!is_certificate(path), "{} is a certificate, which --compare does not take", path.display());
    Ok(files.answer(path, model)?)
}
