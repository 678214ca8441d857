//! Checks the jobs of one model, which is read once for all of them.

use std::{
    collections::HashMap,
    path::PathBuf,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use anyhow::{Context, anyhow, ensure};
use optverify_check::{Checker, Control, Files, Observer, Remote, display_name};
use optverify_formats::Problem;
use optverify_proto::v1::Report;
use optverify_report::{Record, Witnesses, text};

use super::{
    collector::Collector,
    plan::{Job, Plan, Preread},
};
use crate::{
    flags::{Flags, read_rival, read_witnesses},
    input::SenseArg,
    subject::Subject,
};

/// What all the tasks of a batch share.
pub struct Setting<'a> {
    pub flags: &'a Flags,
    pub observer: Arc<dyn Observer>,
    pub remote: Option<Remote>,
    pub memory_limit: u64,
    pub release_memory: Option<fn()>,
}

impl Setting<'_> {
    pub fn files(
        &self,
        observer: Arc<dyn Observer>,
        sense: Option<SenseArg>,
        has_proof: bool,
    ) -> anyhow::Result<Files> {
        let files = self.flags.input.files_for(observer, sense, has_proof)?;
        Ok(files.within_memory(self.memory_limit, self.release_memory))
    }
}

struct Loaded {
    subject: Subject,
    checker: Checker,
}

/// Freed with the last task that holds it.
struct SharedModel {
    path: PathBuf,
    jobs: usize,
    has_proof: bool,
    preread: Mutex<Option<Preread>>,
    /// With the warnings of reading it.
    loaded: OnceLock<(anyhow::Result<Loaded>, Vec<Problem>)>,
}

/// The same error, for another job.
fn repeated(error: &anyhow::Error) -> anyhow::Error {
    error.downcast_ref::<Problem>().map_or_else(|| anyhow!(text::one_line(error)), |problem| problem.clone().into())
}

impl SharedModel {
    /// The first call reads the model, and prints its warnings.
    fn loaded(&self, sense: Option<SenseArg>, setting: &Setting) -> &(anyhow::Result<Loaded>, Vec<Problem>) {
        self.loaded.get_or_init(|| {
            let collector = Arc::new(Collector::default());
            let loaded = self.read(sense, setting, &collector);
            let warnings = collector.take();
            setting.observer.finish(warnings.clone());
            (loaded, warnings)
        })
    }

    fn read(&self, sense: Option<SenseArg>, setting: &Setting, collector: &Arc<Collector>) -> anyhow::Result<Loaded> {
        let files = setting.files(collector.clone(), sense, self.has_proof)?;
        let content = match self.preread.lock().unwrap_or_else(PoisonError::into_inner).take() {
            Some(Preread { content, warnings, .. }) => {
                collector.finish(warnings);
                content
            }
            None => files.read(&self.path, |reader, source| reader.any(source, None, None))?,
        };
        let subject = Subject::new(content, display_name(&self.path))?;
        let checker = match (subject.inline_model(), setting.remote.clone()) {
            (Some(model), Some(remote)) if self.jobs > 1 => Checker::caching(model, remote),
            (model, remote) => Checker::new(model, remote),
        };
        if self.has_proof {
            files.warn_of_lost_digits(&subject.model);
        }
        Ok(Loaded { subject, checker })
    }
}

/// One job, or all the answers of a comparison. Each job has its position in the plan.
pub struct Task {
    /// None for a job with a fault.
    model: Option<Arc<SharedModel>>,
    jobs: Vec<(usize, Job)>,
    is_comparison: bool,
}

/// Those of one model follow each other, so that few models are held at once.
pub fn tasks(plan: Plan, flags: &Flags) -> Vec<Task> {
    let mut preread: HashMap<_, _> = plan.preread.into_iter().map(|one| (one.path.clone(), one)).collect();
    let mut tasks = Vec::new();
    let mut groups = Vec::new();
    let mut group_of = HashMap::new();
    for (position, job) in plan.jobs.into_iter().enumerate() {
        let Some(path) = job.model.clone().filter(|_| job.fault.is_none()) else {
            tasks.push(Task { model: None, jobs: vec![(position, job)], is_comparison: false });
            continue;
        };
        let group = *group_of.entry((path.clone(), job.sense)).or_insert_with(|| {
            groups.push((path, Vec::new()));
            groups.len() - 1
        });
        groups[group].1.push((position, job));
    }
    for (path, jobs) in groups {
        let is_vipr = |answer: &PathBuf| answer.to_string_lossy().contains(".vipr");
        let has_certificate = |job: &Job| job.certificate.is_some() || job.answer.as_ref().is_some_and(is_vipr);
        let model = Some(Arc::new(SharedModel {
            jobs: jobs.len(),
            has_proof: flags.is_proving() || jobs.iter().any(|(_, job)| has_certificate(job)),
            preread: Mutex::new(preread.remove(&path)),
            loaded: OnceLock::new(),
            path,
        }));
        let is_rival = |(_, job): &(usize, Job)| {
            flags.compare && (job.answer.is_some() || job.claim.is_some()) && !has_certificate(job)
        };
        let (rivals, others): (Vec<_>, Vec<_>) = jobs.into_iter().partition(is_rival);
        let task = |jobs, is_comparison| Task { model: model.clone(), jobs, is_comparison };
        tasks.extend((!rivals.is_empty()).then(|| task(rivals, true)));
        tasks.extend(others.into_iter().map(|job| task(vec![job], false)));
    }
    tasks
}

pub fn record(job: &Job, outcome: anyhow::Result<Report>) -> Record {
    Record::new(job.model.as_deref().map(display_name), job.answer.as_deref().map(display_name), outcome)
}

/// The files, with what the job says of its answer.
fn files_of(job: &Job, files: &Files) -> Files {
    let mut files = files.clone();
    (files.claim, files.duals) = (job.claim.or(files.claim), job.duals.clone().or(files.duals));
    files
}

impl Task {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.jobs.iter().flat_map(|(_, job)| job.paths())
    }

    /// A record for each job, with its position.
    pub fn run(&self, setting: &Setting, control: &Control) -> Vec<(usize, Record)> {
        let collector = Arc::new(Collector::default());
        let mut records = self
            .check(setting, control, &collector)
            .unwrap_or_else(|error| self.jobs.iter().map(|(_, job)| record(job, Err(repeated(&error)))).collect());
        let of_answers = collector.take();
        let of_model = self.model.iter().flat_map(|shared| shared.loaded.get()).flat_map(|(_, warnings)| warnings);
        for (record, (_, job)) in records.iter_mut().zip(&self.jobs) {
            // A warning about a file that is no job's own, such as a witness, is about each.
            let is_of = |job: &Job, warning: &Problem| job.paths().any(|path| display_name(path) == warning.file());
            let is_own =
                |warning: &&Problem| is_of(job, warning) || !self.jobs.iter().any(|(_, job)| is_of(job, warning));
            record.warnings = of_model.clone().chain(of_answers.iter().filter(is_own)).map(text::located).collect();
        }
        setting.observer.finish(of_answers);
        self.jobs.iter().map(|(position, _)| *position).zip(records).collect()
    }

    /// An error is that of every job.
    fn check(&self, setting: &Setting, control: &Control, collector: &Arc<Collector>) -> anyhow::Result<Vec<Record>> {
        let flags = setting.flags;
        let first = &self.jobs[0].1;
        let shared = self.model.as_ref().ok_or_else(|| first.fault.as_ref().map_or(anyhow!("no model"), repeated))?;
        let files = setting.files(collector.clone(), first.sense, shared.has_proof)?;
        let loaded = shared.loaded(first.sense, setting).0.as_ref().map_err(repeated)?;
        let Subject { name, model, request, .. } = &loaded.subject;
        ensure!(
            request.is_none()
                || first.answer.is_none() && first.claim.is_none() && first.duals.is_none() && first.sense.is_none(),
            "{name} holds a whole VerifyRequest, which has its own answer"
        );
        let own_witnesses = self.jobs.iter().flat_map(|(_, job)| &job.witnesses);
        let witnesses = read_witnesses((&files, model), flags.witness.iter().chain(own_witnesses))?;
        if self.is_comparison {
            return self.compare(loaded, &files, (flags, witnesses), control);
        }
        let files = files_of(first, &files);
        let certificate = first.certificate.as_deref();
        let request = match &first.answer {
            Some(answer) => flags.request((&files, model), answer, &witnesses, certificate)?,
            None => {
                let request = flags.without_answer(&files, &loaded.subject, certificate.is_some())?;
                let request = request.context("the model has no answer; --prove would check it alone")?;
                flags.complete(request, &witnesses, certificate)?
            }
        };
        let mut report = loaded.checker.check(request, control)?;
        witnesses.name(&mut report);
        Ok(vec![record(first, Ok(report)).against(&witnesses, None)])
    }

    fn compare(
        &self,
        Loaded { subject: Subject { model, .. }, checker }: &Loaded,
        files: &Files,
        (flags, witnesses): (&Flags, Witnesses),
        control: &Control,
    ) -> anyhow::Result<Vec<Record>> {
        let read = |job: &Job| {
            let files = files_of(job, files);
            match &job.answer {
                Some(path) => (display_name(path), read_rival((&files, model), path)),
                None => ("the claim".into(), files.bare_claim(model).and_then(|claim| claim.context("no answer"))),
            }
        };
        let (names, answers): (Vec<_>, Vec<_>) = self.jobs.iter().map(|(_, job)| read(job)).unzip();
        let mut comparison = checker.compare((&names, answers), (&flags.options(), witnesses), control)?;
        comparison.entries.sort_by_key(|entry| entry.position);
        let entries = self.jobs.iter().zip(comparison.entries);
        Ok(entries
            .map(|((_, job), entry)| record(job, entry.outcome).against(&comparison.witnesses, entry.standing))
            .collect())
    }
}
