//! From a [`Source`] to the message in it, through the reader that its content calls for.

use std::{cell::RefCell, fmt, sync::Arc};

use encoding_rs::Encoding;
use optverify_proto::{foreign::MpModelProto, mathopt::PrimalSolutionProto};
use prost::Message;

use crate::{
    answer::{Answer, AnswerKind, BasisRows, Content, File},
    format::{
        mp_solver, mps,
        protobuf::{self, Found, Wanted},
    },
    model::{Companion, Model, Sense, Setting, release_if_large},
    table::{self, Format, Reading},
    text::{Disk, Problem, Source, Text, is_binary},
};

type Progress = Arc<dyn Fn(u64, u64) + Send + Sync>;
type Judge = Arc<dyn Fn(&Model, &Answer) -> bool + Send + Sync>;

/// Reads files, and collects the warnings about them.
#[derive(Clone)]
pub struct Reader {
    pub(crate) max_bytes: u64,
    /// The flag behind `max_bytes`.
    pub(crate) limiting_flag: &'static str,
    legacy_encoding: Option<&'static Encoding>,
    sense: Option<Sense>,
    counts_lost_digits: bool,
    basis_rows: Option<BasisRows>,
    judge: Option<Judge>,
    progress: Option<Progress>,
    release_memory: Option<fn()>,
    warnings: Vec<Problem>,
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("max_bytes", &self.max_bytes).finish_non_exhaustive()
    }
}

impl Default for Reader {
    fn default() -> Self {
        Self::new()
    }
}

impl Reader {
    /// The default of [`Self::max_bytes`].
    pub const DEFAULT_MAX_BYTES: u64 = 2 << 30;

    /// With the default limits, and no override of what a file says.
    pub fn new() -> Self {
        Self {
            max_bytes: Self::DEFAULT_MAX_BYTES,
            limiting_flag: "--max-file-bytes",
            legacy_encoding: None,
            sense: None,
            counts_lost_digits: false,
            basis_rows: None,
            judge: None,
            progress: None,
            release_memory: None,
            warnings: Vec::new(),
        }
    }

    /// The largest file, once unpacked.
    #[must_use]
    pub fn max_bytes(self, max_bytes: u64) -> Self {
        Self { max_bytes, ..self }
    }

    /// Lowers the limit on a file's size to what can be read in this much memory: the text, and three times that beside it.
    #[doc(hidden)]
    #[must_use]
    pub fn within_memory(self, bytes: u64) -> Self {
        if bytes / 4 < self.max_bytes {
            Self { max_bytes: bytes / 4, limiting_flag: "--memory-limit", ..self }
        } else {
            self
        }
    }

    /// `release_memory` makes the allocator return what is free. It is called between the phases of a very large model.
    #[doc(hidden)]
    #[must_use]
    pub fn releasing(self, release_memory: Option<fn()>) -> Self {
        Self { release_memory, ..self }
    }

    /// The code page of text that is neither UTF-8 nor UTF-16, such as `shift_jis`. None if the label is unknown.
    pub fn legacy_encoding(self, label: &str) -> Option<Self> {
        Some(Self { legacy_encoding: Some(Encoding::for_label_no_replacement(label.as_bytes())?), ..self })
    }

    /// Overrides the sense of each model that is read.
    #[must_use]
    pub fn sense(self, sense: Sense) -> Self {
        Self { sense: Some(sense), ..self }
    }

    /// Looks at each long number of a model, for [`Model::lost_digits`]. That slows the reading of files that have many.
    #[must_use]
    pub fn count_lost_digits(self, counts_lost_digits: bool) -> Self {
        Self { counts_lost_digits, ..self }
    }

    /// How MPS basis files are read, whoever seems to have written them.
    #[must_use]
    pub fn basis_rows(self, reading: BasisRows) -> Self {
        Self { basis_rows: Some(reading), ..self }
    }

    /// Tells whether an answer is optimal. A basis file that can be read in ways that differ is taken in the way that
    /// is, with a warning. With no such way, or no judge, it is refused.
    #[must_use]
    pub fn judge_bases(self, is_optimal: impl Fn(&Model, &Answer) -> bool + Send + Sync + 'static) -> Self {
        Self { judge: Some(Arc::new(is_optimal)), ..self }
    }

    /// Called during each long pass over a file, with the bytes done and the total, which is 0 if unknown.
    #[must_use]
    pub fn on_progress(self, progress: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(progress)), ..self }
    }

    pub(crate) fn report_progress(&self, done: u64, total: u64) {
        if let Some(progress) = &self.progress {
            progress(done, total);
        }
    }

    /// The warnings since the last call: places where another program might read a file differently.
    pub fn take_warnings(&mut self) -> Vec<Problem> {
        std::mem::take(&mut self.warnings)
    }

    /// Reads a model, an answer or a whole request. A solution file needs its `model`.
    pub fn any(&mut self, source: Source, model: Option<&Model>, kind: Option<AnswerKind>) -> Result<Content, Problem> {
        self.read(&source, kind.map_or(Wanted::Any, Wanted::Kind), model)
    }

    /// Reads a model in any format.
    pub fn model(&mut self, source: Source) -> Result<Model, Problem> {
        match self.read(&source, Wanted::Model, None)? {
            Content::Model(model) => Ok(*model),
            other => Err(unexpected(&source, &other, "a model")),
        }
    }

    /// The text of a file that is no model and no answer, in whichever encoding those may be.
    #[doc(hidden)]
    pub fn text(&mut self, source: Source) -> Result<String, Problem> {
        let source = self.loaded(&source)?;
        Ok(Text::decode(&source, self.legacy_encoding, &mut self.warnings)?.content.into_owned())
    }

    /// From a serialized `MPModelProto`. `name` is for messages.
    #[doc(hidden)]
    pub fn mp_model(&mut self, name: &str, encoded: &[u8]) -> Result<Model, Problem> {
        let message = MpModelProto::decode(encoded).map_err(|cause| Problem::new(name, cause.to_string()))?;
        let (model, warnings) = mp_solver::model(name, &message)?;
        self.warnings.extend(warnings);
        Ok(model)
    }

    /// `kind` decides where a protobuf file's content does not, and makes a ray of a list of names and values.
    pub fn answer(&mut self, source: Source, model: &Model, kind: Option<AnswerKind>) -> Result<Answer, Problem> {
        match self.read(&source, kind.map_or(Wanted::Answer, Wanted::Kind), Some(model))? {
            Content::Answer(answer) => Ok(answer),
            other => Err(unexpected(&source, &other, "an answer")),
        }
    }

    /// Every point in a file that holds a primal solution, a solution or a result.
    pub fn points(&mut self, source: Source, model: &Model) -> Result<Vec<PrimalSolutionProto>, Problem> {
        match self.read(&source, Wanted::Points, Some(model))? {
            Content::Answer(answer) if matches!(answer.kind, AnswerKind::Solution | AnswerKind::Result) => {
                answer.points(&source.name)
            }
            other => Err(unexpected(&source, &other, "a point")),
        }
    }

    /// Adds the multipliers in a file to an answer: a list by constraint name, or any answer that has some.
    pub fn duals(&mut self, source: Source, model: &Model, answer: &Answer) -> Result<Answer, Problem> {
        match self.read(&source, Wanted::Multipliers, Some(model))? {
            Content::Answer(other) => answer.with_dual_of(&other, &source.name),
            other => Err(unexpected(&source, &other, "a list of multipliers")),
        }
    }

    fn read(&mut self, source: &Source, wanted: Wanted, model: Option<&Model>) -> Result<Content, Problem> {
        if let Some(read) = self.read_from_disk(source) {
            release_if_large(self.release_memory, read.0.encoded().len());
            self.note_unused_basis_rows(&source.name, wanted);
            return Ok(self.built(read));
        }
        let source = &self.loaded(source)?;
        if is_binary(source)? {
            self.note_unused_basis_rows(&source.name, wanted);
            return self.message(&source.name, protobuf::read_binary(source, wanted, model)?, model);
        }
        let text = Text::decode(source, self.legacy_encoding, &mut self.warnings)?;
        let (format, opening) = table::recognize(&text)?;
        if !matches!(format.reading, Reading::Basis(_)) {
            self.note_unused_basis_rows(text.file, wanted);
        }
        match (format.reading, model) {
            (Reading::Refused(advice), _) => Err(refusal(text.file, (format.name, advice))),
            (Reading::Protobuf, _) => {
                let found = protobuf::read_text(&text, &opening, wanted, &mut self.warnings)?;
                self.message(text.file, found, model)
            }
            (Reading::Model(read), _) => {
                let progress = |done: usize| self.report_progress(done as u64, text.content.len() as u64);
                let companion = |ending: &str| {
                    let Some(other) = self.open_beside(source, ending)? else { return Ok(None) };
                    let content = Text::decode(&other, self.legacy_encoding, &mut Vec::new())?.content.into_owned();
                    Ok(Some((other.name, content)))
                };
                let read = read(&text, self.setting(&progress, &companion))?;
                Ok(self.built(read))
            }
            (Reading::List(_), None) => {
                let cause = "is no model in MPS, LP or a protobuf format, nor in NL or MathOptFormat; if it is a solution file, give its model first";
                Err(text.problem(text.content.trim_start(), cause))
            }
            (_, None) => Err(Problem::new(text.file, format!("is {}: give its model first", format.name))),
            (Reading::Answer(read) | Reading::List(read) | Reading::Basis(read), Some(model)) => {
                let tidied = protobuf::is_json(&opening).then(|| protobuf::tidied(&text)).transpose()?;
                self.solution_file(tidied.as_ref().unwrap_or(&text), model, wanted, format, read).map(Content::Answer)
            }
        }
    }

    fn setting<'a>(&self, progress: &'a dyn Fn(usize), companion: Companion<'a>) -> Setting<'a> {
        let Self { counts_lost_digits, release_memory, .. } = *self;
        Setting { has_sense: self.sense.is_some(), counts_lost_digits, progress, companion, release_memory }
    }

    /// A large MPS file, without ever holding all its text. None for any other, and at any fault: the file is then read
    /// whole, which can try other layouts and encodings, and can name the fault.
    fn read_from_disk(&self, source: &Source) -> Option<(Model, Vec<Problem>)> {
        let (file, size) = source.unread.as_ref()?;
        let mut room = vec![0; *size as usize];
        let progress = |done: usize| self.report_progress(done as u64, *size);
        mps::read_free(
            &Disk::new(&source.name, file, *size as usize, &mut room),
            self.setting(&progress, &|_| Ok(None)),
        )
    }

    fn note_unused_basis_rows(&mut self, file: &str, wanted: Wanted) {
        if self.basis_rows.is_some() && matches!(wanted, Wanted::Answer | Wanted::Kind(_)) {
            self.warnings.push(Problem::new(file, "is no MPS basis, so --basis-rows has no effect on it"));
        }
    }

    fn built(&mut self, (model, warnings): (Model, Vec<Problem>)) -> Content {
        self.warnings.extend(warnings);
        Content::Model(Box::new(match self.sense {
            Some(sense) => model.with_sense(sense),
            None => model,
        }))
    }

    fn message(&mut self, name: &str, found: Found, model: Option<&Model>) -> Result<Content, Problem> {
        match (found, model) {
            (Found::Ours(Content::Model(model)), _) => Ok(self.built((*model, Vec::new()))),
            (Found::Ours(Content::Answer(answer)), Some(model)) => Ok(Content::Answer(answer.with_own_helpers(model))),
            (Found::Ours(content), _) => Ok(content),
            (Found::MpModel(message), _) => Ok(self.built(mp_solver::model(name, &message)?)),
            (Found::MpResponse(_), None) => Err(Problem::new(name, "is an MPSolutionResponse: give its model first")),
            (Found::MpResponse(response), Some(model)) => {
                let text = Text { file: name, content: "".into() };
                let file = File {
                    text: &text,
                    model,
                    subject: model.variables(),
                    basis_rows: None,
                    warnings: RefCell::default(),
                };
                let answer = mp_solver::answer(&file, &response).and_then(|stated| stated.into_answer(&file, None));
                self.warnings.extend(file.warnings.take());
                answer.map(Content::Answer)
            }
            (Found::CpSat, _) => Err(refusal(name, table::CP_SAT)),
        }
    }

    fn solution_file(
        &mut self,
        text: &Text<'_>,
        model: &Model,
        wanted: Wanted,
        format: Format,
        read: table::ReadAnswer,
    ) -> Result<Answer, Problem> {
        let kind = if let Wanted::Kind(kind) = wanted { Some(kind) } else { None };
        let ray = kind.filter(|kind| matches!(kind, AnswerKind::PrimalRay | AnswerKind::DualRay));
        let is_list = matches!(format.reading, Reading::List(_));
        if ray.is_some() && !is_list {
            return Err(Problem::new(
                text.file,
                format!("is {}, which holds no ray; --kind takes rays as lists of names and values", format.name),
            ));
        }
        let constraints = (is_list && wanted == Wanted::Multipliers).then(|| model.constraints());
        let subject = constraints
            .as_ref()
            .unwrap_or_else(|| if ray == Some(AnswerKind::DualRay) { model.rows() } else { model.variables() });
        let file = File { text, model, subject, basis_rows: self.basis_rows, warnings: RefCell::default() };
        let answer = read(&file).and_then(|stated| match () {
            () if constraints.is_some() => stated.into_multipliers(model).into_answer(&file, None),
            () if stated.readings.is_empty() => stated.into_answer(&file, ray),
            () => stated.into_judged_answer(&file, &|answer| {
                self.judge.as_ref().is_some_and(|is_optimal| is_optimal(model, answer))
            }),
        });
        self.warnings.extend(file.warnings.take());
        if ray.is_none() && answer.as_ref().is_ok_and(|answer| kind.is_some_and(|kind| kind != answer.kind())) {
            self.warnings.push(Problem::new(
                text.file,
                "is a result if it has a status, and a solution if not, whatever --kind says",
            ));
        }
        answer
    }
}

fn refusal(file: &str, (name, advice): (&str, &str)) -> Problem {
    Problem::new(file, format!("is {name}, which optverify does not read: {advice}"))
}

fn unexpected(source: &Source, found: &Content, expected: &str) -> Problem {
    let found = match found {
        Content::Model(_) => "a model",
        Content::Answer(Answer { kind: AnswerKind::PrimalRay | AnswerKind::DualRay, .. }) => "a ray",
        Content::Answer(_) => "an answer",
        Content::Request(_) => "a whole VerifyRequest",
    };
    Problem::new(&source.name, format!("holds {found}, where {expected} is expected"))
}
