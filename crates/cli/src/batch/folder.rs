//! Pairs the models and the answers in a folder by their stems.

use std::{
    collections::{HashMap, HashSet},
    ffi::OsStr,
    fs,
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use anyhow::{Context, anyhow, bail};
use optverify_check::{Files, Observer};
use optverify_formats::{COMPRESSED_ENDINGS, Content, Problem};
use rayon::prelude::*;

use super::{
    collector::Collector,
    plan::{Job, Plan, Preread},
};

const MODEL_ENDINGS: [&str; 4] = ["mps", "qps", "lp", "nl"];
const ANSWER_ENDINGS: [&str; 6] = ["sol", "mst", "bas", "slx", "xml", "vipr"];
/// An NL model's lists of names, logs and notes.
const OTHER_ENDINGS: [&str; 4] = ["col", "row", "log", "md"];
/// These may stand before a model's ending, and are no part of its stem.
const MODEL_MARKS: [&str; 2] = ["model", "mof"];

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The name less its last part, if that is one of these.
fn less<'a>(name: &'a str, endings: &[&str]) -> Option<&'a str> {
    let (stem, ending) = name.rsplit_once('.')?;
    endings.iter().any(|one| one.eq_ignore_ascii_case(ending)).then_some(stem)
}

fn unpacked(name: &str) -> &str {
    less(name, &COMPRESSED_ENDINGS).unwrap_or(name)
}

fn ends_in(path: &Path, endings: &[&str]) -> bool {
    less(unpacked(&file_name(path)), endings).is_some()
}

/// What an answer's name may begin with, to belong to the model of this name.
fn stems(name: &str) -> Vec<&str> {
    let stem = unpacked(name).rsplit_once('.').map_or(unpacked(name), |(stem, _)| stem);
    let mut stems = vec![name, unpacked(name), stem, less(stem, &MODEL_MARKS).unwrap_or(stem)];
    stems.dedup();
    stems
}

/// The files below a folder, in order, but for hidden ones. A folder that links lead to twice is listed once.
fn list(folder: &Path, seen: &mut HashSet<PathBuf>, found: &mut Vec<anyhow::Result<PathBuf>>) -> std::io::Result<()> {
    if !seen.insert(fs::canonicalize(folder)?) {
        return Ok(());
    }
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| !path.file_name().map(OsStr::as_encoded_bytes).is_some_and(|name| name.starts_with(b".")));
    paths.sort();
    for path in paths {
        match fs::metadata(&path) {
            Ok(about) if about.is_dir() => {
                let listed = list(&path, seen, found).with_context(|| format!("cannot list {}", path.display()));
                found.extend(listed.err().map(Err));
            }
            // To open a pipe would wait for ever.
            Ok(about) if !about.is_file() => found.push(Err(anyhow!("{} is no regular file", path.display()))),
            _ => found.push(Ok(path)),
        }
    }
    Ok(())
}

enum Role {
    /// Or a whole request.
    Model(Option<Box<Preread>>),
    /// With the reason why it is no model, if it could be a broken one.
    Answer(Option<Problem>),
}

/// Tells models from answers by their endings, and where those say nothing, by reading them.
pub struct Sorter<F> {
    pub files: F,
    /// For the models that were read, so that they need not be again.
    pub room: AtomicU64,
}

impl<F: Fn(Arc<dyn Observer>) -> anyhow::Result<Files> + Sync> Sorter<F> {
    fn role(&self, path: &Path) -> anyhow::Result<Role> {
        if ends_in(path, &MODEL_ENDINGS) {
            return Ok(Role::Model(None));
        }
        if ends_in(path, &ANSWER_ENDINGS) {
            return Ok(Role::Answer(None));
        }
        let collector = Arc::new(Collector::default());
        let content = match (self.files)(collector.clone())?.read(path, |reader, source| reader.any(source, None, None))
        {
            Ok(content @ (Content::Model(_) | Content::Request(_))) => content,
            other => return Ok(Role::Answer(other.err())),
        };
        let take = |room: u64| room.checked_sub(content.encoded().len() as u64);
        let fits = self.room.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).is_ok();
        let warnings = collector.take();
        Ok(Role::Model(fits.then(|| Preread { path: path.into(), content, warnings }.into())))
    }
}

#[derive(Default)]
struct Models<'a> {
    by_stem: HashMap<String, Vec<&'a Path>>,
    /// By folder, and then by stem.
    beside: HashMap<Option<&'a Path>, HashMap<String, Vec<&'a Path>>>,
}

impl<'a> Models<'a> {
    fn add(&mut self, path: &'a Path) {
        for stem in stems(&file_name(path)) {
            self.by_stem.entry(stem.into()).or_default().push(path);
            self.beside.entry(path.parent()).or_default().entry(stem.into()).or_default().push(path);
        }
    }

    /// The model with the longest stem that is all of the answer's name before one of its dots. Other folders are
    /// searched only if the answer's own has no model. Between two, nothing is guessed.
    fn of(&self, answer: &'a Path) -> anyhow::Result<&'a Path> {
        let name = file_name(answer);
        let models = self.beside.get(&answer.parent()).unwrap_or(&self.by_stem);
        let mut beginnings = [name.len()].into_iter().chain(name.rmatch_indices('.').map(|(dot, _)| dot));
        match beginnings.find_map(|end| models.get(&name[..end])).map(Vec::as_slice) {
            Some([only]) => Ok(only),
            Some([first, second, ..]) => {
                bail!("it could answer {} or {}; a manifest can say which", first.display(), second.display())
            }
            _ => bail!("no model has its stem"),
        }
    }
}

/// `report` is a file that the batch itself writes, and may lie in the folder.
pub fn plan<F>(folder: &Path, report: Option<&PathBuf>, sorter: &Sorter<F>) -> anyhow::Result<Plan>
where
    F: Fn(Arc<dyn Observer>) -> anyhow::Result<Files> + Sync,
{
    let mut plan = Plan::default();
    let mut found = Vec::new();
    let mut paths = Vec::new();
    list(folder, &mut HashSet::new(), &mut found).with_context(|| format!("cannot list {}", folder.display()))?;
    let is_report = |path: &Path| {
        report.is_some_and(|report| report.file_name() == path.file_name() && super::earlier::is_earlier(report, path))
    };
    for path in found {
        match path {
            Ok(path) if is_report(&path) => {}
            Ok(path) if ends_in(&path, &OTHER_ENDINGS) => plan.passed_over += 1,
            Ok(path) => paths.push(path),
            Err(fault) => plan.jobs.push(Job { fault: Some(fault), ..Job::default() }),
        }
    }
    let roles = paths.par_iter().map(|path| sorter.role(path)).collect::<anyhow::Result<Vec<_>>>()?;
    let mut models = Models::default();
    let mut answers = Vec::new();
    let mut unanswered = HashSet::new();
    for (path, role) in paths.iter().zip(roles) {
        match role {
            Role::Model(preread) => {
                models.add(path);
                unanswered.insert(path.as_path());
                plan.preread.extend(preread.map(|preread| *preread));
            }
            Role::Answer(doubt) => answers.push((path, doubt)),
        }
    }
    for (answer, doubt) in answers {
        let job = Job { answer: Some(answer.clone()), ..Job::default() };
        plan.jobs.push(match (models.of(answer), doubt) {
            (Ok(model), _) => {
                unanswered.remove(model);
                Job { model: Some(model.into()), ..job }
            }
            (Err(fault), None) => Job { fault: Some(fault), ..job },
            (Err(fault), Some(doubt)) => Job { fault: Some(anyhow!("{fault}; as a model: {}", doubt.cause())), ..job },
        });
    }
    plan.jobs.extend(unanswered.into_iter().map(|model| Job { model: Some(model.into()), ..Job::default() }));
    plan.jobs.sort_by_cached_key(|job| (job.model.clone().or(job.answer.clone()), job.answer.clone()));
    Ok(plan)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_answer_goes_with_the_longest_stem() {
        let mut models = Models::default();
        for path in ["a.mps.gz", "a.v2.lp", "b.model.json", "c.mps", "c.lp", "models/d.mps", "run/e.lp"] {
            models.add(Path::new(path));
        }
        let model = |answer| models.of(Path::new(answer)).ok().and_then(Path::to_str);
        assert_eq!(model("a.highs.sol.gz"), Some("a.mps.gz"));
        assert_eq!(model("a.v2.sol"), Some("a.v2.lp"));
        assert_eq!(model("b.result.json"), Some("b.model.json"));
        assert_eq!(model("c.lp.sol"), Some("c.lp"));
        assert_eq!(model("answers/d.sol"), Some("models/d.mps"));
        for unpaired in ["a2.sol", "a_2.sol", "c.sol", "run/d.sol"] {
            assert_eq!(model(unpaired), None, "{unpaired}");
        }
    }
}
