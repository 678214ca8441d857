//! Settings that follow their files, as those of a mounted Secret change under a running server.

use std::{
    fs,
    path::PathBuf,
    sync::{Arc, Mutex, PoisonError, Weak},
    time::Duration,
};

use prometheus_client::metrics::gauge::Gauge;
use tokio::sync::watch;

use crate::StartError;

const INTERVAL: Duration = Duration::from_millis(500);

/// It is given the setting in use, if there is one.
type Load<T> = Box<dyn Fn(Option<&T>) -> Result<T, StartError> + Send + Sync>;

pub(crate) struct Reloaded<T> {
    name: &'static str,
    files: Vec<PathBuf>,
    load: Load<T>,
    current: watch::Sender<Arc<T>>,
    looks: Mutex<Looks>,
}

type Digests = Vec<Option<blake3::Hash>>;

struct Looks {
    /// The files at the last look, and when they were last loaded.
    seen: Digests,
    tried: Digests,
    has_failed: bool,
}

/// By content, since a Secret is swapped through a link, and a file's time may not change with it.
fn digests(files: &[PathBuf]) -> Digests {
    files.iter().map(|file| Some(blake3::hash(&fs::read(file).ok()?))).collect()
}

impl<T> Reloaded<T> {
    pub fn new(name: &'static str, mut files: Vec<PathBuf>, load: Load<T>) -> Result<Arc<Self>, StartError> {
        // A pipe can be read only once.
        if files.iter().any(|file| !file.is_file()) {
            files.clear();
        }
        let seen = digests(&files);
        let looks = Mutex::new(Looks { tried: seen.clone(), seen, has_failed: false });
        Ok(Arc::new(Self { name, current: watch::Sender::new(Arc::new(load(None)?)), files, load, looks }))
    }

    pub fn current(&self) -> Arc<T> {
        self.current.borrow().clone()
    }

    /// Ends once the setting meets this condition.
    pub fn until<F: Fn(&T) -> bool + Send>(&self, holds: F) -> impl Future<Output = ()> + use<T, F> {
        let mut changes = self.current.subscribe();
        async move {
            if changes.wait_for(move |setting| holds(setting)).await.is_err() {
                std::future::pending().await
            }
        }
    }

    /// Loads files that have changed and then stayed the same for two looks, which blocks. True while the setting in use
    /// is not theirs.
    fn refresh(&self) -> bool {
        let mut looks = self.looks.lock().unwrap_or_else(PoisonError::into_inner);
        let found = digests(&self.files);
        if found == looks.seen && found != looks.tried {
            let loaded = (self.load)(Some(&self.current()));
            (looks.tried, looks.has_failed) = (found.clone(), loaded.is_err());
            match loaded {
                Ok(setting) => {
                    self.current.send_replace(Arc::new(setting));
                    tracing::info!(setting = self.name, "reloaded");
                }
                Err(error) => tracing::warn!(setting = self.name, %error, "cannot reload, so the old setting stays"),
            }
        }
        looks.seen = found;
        looks.has_failed
    }
}

/// Keeps a setting up to date for as long as it exists, counts it in `stale` while it is not, and shows it to `inspect`.
pub(crate) async fn follow<T: Send + Sync + 'static>(
    setting: Weak<Reloaded<T>>,
    stale: Gauge,
    mut inspect: impl FnMut(&T),
) {
    let mut was_stale = false;
    while let Some(setting) = setting.upgrade() {
        inspect(&setting.current());
        tokio::time::sleep(INTERVAL).await;
        let is_stale = tokio::task::spawn_blocking(move || setting.refresh()).await.unwrap_or(true);
        stale.inc_by(i64::from(is_stale) - i64::from(was_stale));
        was_stale = is_stale;
    }
}
