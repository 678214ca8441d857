//! The server's settings. All are checked before a port is bound.

mod machine;

use std::{
    fmt, io,
    path::PathBuf,
    str::FromStr,
    sync::{Arc, atomic::AtomicU64},
    time::Duration,
};

use bytesize::ByteSize;
pub use machine::default_memory_limit;

const MIN_MEMORY_BUDGET: u64 = 1 << 20;

/// Why the server did not start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// A setting cannot be used.
    #[error("{flag}: {reason}")]
    Setting {
        /// The flag of `optverify serve` that stands for it.
        flag: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// A port or a socket cannot be bound.
    #[error("cannot listen on {address}: {cause}")]
    Bind {
        /// As it was given.
        address: String,
        /// The system's error.
        cause: io::Error,
    },
}

impl StartError {
    pub(crate) fn setting(flag: &'static str, reason: impl fmt::Display) -> Self {
        Self::Setting { flag, reason: reason.to_string() }
    }
}

/// Where to listen: `HOST:PORT` or `unix:PATH`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listen {
    /// `HOST:PORT`.
    Tcp(String),
    /// The path of a Unix socket.
    Unix(PathBuf),
}

impl FromStr for Listen {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match (text.strip_prefix("unix://").or(text.strip_prefix("unix:")), text.rsplit_once(':')) {
            (Some(path), _) if !path.is_empty() => Ok(Self::Unix(path.into())),
            (None, Some((host, port))) if !host.is_empty() && port.parse::<u16>().is_ok() => Ok(Self::Tcp(text.into())),
            _ => Err("expected HOST:PORT or unix:PATH, such as 127.0.0.1:50051".into()),
        }
    }
}

impl fmt::Display for Listen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tcp(address) => f.write_str(address),
            Self::Unix(path) => write!(f, "unix:{}", path.display()),
        }
    }
}

/// PEM files.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tls {
    /// The server's certificate chain.
    pub certificate: PathBuf,
    /// The private key of that chain's first certificate.
    pub key: PathBuf,
    /// If set, each client must present a certificate from one of these authorities.
    pub client_ca: Option<PathBuf>,
}

impl Tls {
    /// With no client certificates.
    pub fn new(certificate: PathBuf, key: PathBuf) -> Self {
        Self { certificate, key, client_ca: None }
    }
}

/// Each is named after its flag, and described in `docs/operations.md`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The largest request, both as sent and once unpacked.
    pub max_request_bytes: u64,
    /// The most solutions, rays and witnesses in one request.
    pub max_items: u64,
    /// By default three quarters of the cgroup's limit, or else of the host's memory.
    pub memory_budget: Option<u64>,
    /// By default a third of the budget.
    pub model_cache_bytes: Option<u64>,
    /// Concurrent calls on one connection.
    pub max_streams: u32,
    /// Open connections.
    pub max_connections: u32,
    /// How long a request waits for memory.
    pub admission_wait: Duration,
    /// On the search for a proof, and on the check of a certificate. Zero refuses searches.
    pub max_proof_time: Duration,
    /// By default as many as there are threads.
    pub max_proofs: Option<u32>,
    /// By default four times that.
    pub max_queued_proofs: Option<u32>,
    /// How long a handshake, an upload or a response may stall.
    pub stall_timeout: Duration,
    /// How long a connection may have no call, or a stream no progress.
    pub idle_timeout: Duration,
    /// After this, a client is asked to reconnect.
    pub max_connection_age: Option<Duration>,
    /// How long the server serves on after it reports itself not ready.
    pub shutdown_delay: Duration,
    /// How long the calls in flight then get to finish.
    pub shutdown_timeout: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_request_bytes: 512 << 20,
            max_items: 10_000,
            memory_budget: None,
            model_cache_bytes: None,
            max_streams: 128,
            max_connections: 1000,
            admission_wait: Duration::from_secs(5),
            max_proof_time: Duration::from_secs(60),
            max_proofs: None,
            max_queued_proofs: None,
            stall_timeout: Duration::from_secs(20),
            idle_timeout: Duration::from_secs(15 * 60),
            max_connection_age: None,
            shutdown_delay: Duration::ZERO,
            shutdown_timeout: Duration::from_secs(20),
        }
    }
}

impl Limits {
    /// Checks the limits, and gives the memory budget and the cache's size.
    pub(crate) fn resolve(&self) -> Result<(u64, u64), StartError> {
        let zeros = [
            ("--max-request-bytes", self.max_request_bytes == 0),
            ("--max-items", self.max_items == 0),
            ("--max-streams", self.max_streams == 0),
            ("--max-connections", self.max_connections == 0),
            ("--max-proofs", self.max_proofs == Some(0)),
            ("--stall-timeout", self.stall_timeout.is_zero()),
            ("--idle-timeout", self.idle_timeout.is_zero()),
            ("--max-connection-age", self.max_connection_age.is_some_and(|age| age.is_zero())),
        ];
        if let Some((flag, _)) = zeros.into_iter().find(|&(_, is_zero)| is_zero) {
            return Err(StartError::setting(flag, "must be above zero"));
        }
        let budget = self.memory_budget.unwrap_or_else(default_memory_limit);
        if budget < MIN_MEMORY_BUDGET {
            return Err(StartError::setting(
                "--memory-budget",
                format!("is {}, but must be at least 1 MiB", ByteSize(budget)),
            ));
        }
        let cache = self.model_cache_bytes.unwrap_or(budget / 3);
        if cache > budget {
            let reason = format!("is {}, but is part of a --memory-budget of {}", ByteSize(cache), ByteSize(budget));
            return Err(StartError::setting("--model-cache-bytes", reason));
        }
        Ok((budget, cache))
    }
}

/// All of a server's settings. Start from the default, and change what you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// Where gRPC is served.
    pub listen: Listen,
    /// Plain HTTP, for metrics and probes.
    pub admin_listen: Option<Listen>,
    /// With none, connections are in plain text.
    pub tls: Option<Tls>,
    /// Bearer tokens, one on each line.
    pub token_file: Option<PathBuf>,
    /// How many costly checks run at once. By default, one for each core.
    pub threads: Option<std::num::NonZeroUsize>,
    /// On memory, time, calls and connections.
    pub limits: Limits,
    /// For a process that is this server alone: makes the allocator return its free memory to the system. With it, the
    /// budget bounds the process's resident memory, and not only what is reserved.
    pub release_memory: Option<fn()>,
    /// The log lines that the host had to drop, for the metrics.
    pub dropped_log_lines: Arc<AtomicU64>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            listen: Listen::Tcp("127.0.0.1:50051".into()),
            admin_listen: None,
            tls: None,
            token_file: None,
            threads: None,
            limits: Limits::default(),
            release_memory: None,
            dropped_log_lines: Arc::default(),
        }
    }
}
