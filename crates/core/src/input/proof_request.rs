//! What a request asks of a proof, and what its host allows.

use std::{
    fmt,
    io::BufRead,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use bytes::Bytes;
use optverify_proto::v1::ProofOptions;

use crate::RequestError;

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(10);
/// A limit beyond this is as good as none, and still fits a clock.
const LONGEST: Duration = Duration::from_secs(10 * 365 * 24 * 3600);

/// A host's own limits on proofs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ProofLimits {
    /// On a search, whatever the request asks for, and on the check of a certificate.
    pub max_time: Option<Duration>,
    /// When either must end.
    pub deadline: Option<Instant>,
    /// A search that is asked for evidence ends before its certificate outgrows this. The default is 64 MiB.
    pub max_certificate_bytes: usize,
}

impl Default for ProofLimits {
    fn default() -> Self {
        Self { max_time: None, deadline: None, max_certificate_bytes: 64 << 20 }
    }
}

impl ProofLimits {
    /// For work that starts now, and that has no limit of its own or this one.
    pub(crate) fn deadline(&self, own: Option<Duration>) -> Instant {
        let end = Instant::now() + own.into_iter().chain(self.max_time).fold(LONGEST, Duration::min);
        self.deadline.map_or(end, |deadline| deadline.min(end))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Search {
    pub time_limit: Duration,
    pub include_evidence: bool,
    pub include_point: bool,
}

impl Search {
    pub fn new(options: &ProofOptions) -> Result<Self, RequestError> {
        let time_limit = options.time_limit.map_or(Ok(DEFAULT_TIME_LIMIT), Duration::try_from);
        let time_limit =
            time_limit.map_err(|_| RequestError::new("options.prove.time_limit", "must not be negative"))?;
        Ok(Self { time_limit, include_evidence: options.include_evidence, include_point: options.include_point })
    }
}

#[derive(Clone)]
pub(crate) enum Certificate {
    Text(Bytes),
    /// It can be read once.
    Stream(Arc<Mutex<dyn BufRead + Send>>),
}

impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Certificate")
    }
}

/// Whether a file that starts with these bytes is a VIPR certificate.
pub fn is_certificate(start: &[u8]) -> bool {
    optverify_proof::vipr::is_certificate(start)
}
