//! `optverify serve`: its flags and its signals.

mod log;
mod traces;

use std::{io, num::NonZeroUsize, path::PathBuf, time::Duration};

use log::{Log, LogFormat};
use optverify_report::Exit;
use optverify_server::{Config, Listen, Server, Tls};
use traces::Traces;
use tracing_subscriber::filter::LevelFilter;

use crate::options::{duration, set_threads, size};

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  optverify serve --memory-budget 2GiB --admin-listen 127.0.0.1:9090\n  optverify serve --listen unix:/run/optverify.sock"
)]
pub struct Args {
    /// HOST:PORT or unix:PATH
    #[arg(long, value_name = "ADDR", env = "OPTVERIFY_LISTEN", default_value = "127.0.0.1:50051")]
    listen: Listen,
    /// Serve /metrics, /healthz and /readyz here, over plain HTTP [default: off]
    #[arg(long, value_name = "ADDR", env = "OPTVERIFY_ADMIN_LISTEN")]
    admin_listen: Option<Listen>,
    /// Threads for costly checks, and for the proofs that run to share [default: one for each core]
    #[arg(long, value_name = "N", env = "OPTVERIFY_THREADS")]
    threads: Option<NonZeroUsize>,
    /// Logs go to standard error [default: text on a terminal, and else json]
    #[arg(long, value_name = "FORMAT", env = "OPTVERIFY_LOG_FORMAT")]
    log_format: Option<LogFormat>,
    /// off, error, warn, info or debug. Each request is one line at info
    #[arg(long, value_name = "LEVEL", env = "OPTVERIFY_LOG_LEVEL", default_value = "info")]
    log_level: LevelFilter,
    #[command(flatten)]
    security: SecurityArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Security")]
struct SecurityArgs {
    /// Serve TLS with this PEM certificate chain
    #[arg(long, value_name = "FILE", env = "OPTVERIFY_TLS_CERT", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The PEM key of --tls-cert
    #[arg(long, value_name = "FILE", env = "OPTVERIFY_TLS_KEY", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Require client certificates from the authorities in this PEM file
    #[arg(long, value_name = "FILE", env = "OPTVERIFY_TLS_CLIENT_CA", requires = "tls_cert")]
    tls_client_ca: Option<PathBuf>,
    /// Require one of the bearer tokens in this file, one on each line
    #[arg(long, value_name = "FILE", env = "OPTVERIFY_TOKEN_FILE")]
    token_file: Option<PathBuf>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Limits")]
struct LimitArgs {
    /// The largest request, both as sent and once unpacked [default: 512MiB]
    #[arg(long, value_name = "SIZE", env = "OPTVERIFY_MAX_REQUEST_BYTES", value_parser = size)]
    max_request_bytes: Option<u64>,
    /// The most solutions, rays and witnesses in one request [default: 10000]
    #[arg(long, value_name = "N", env = "OPTVERIFY_MAX_ITEMS")]
    max_items: Option<u64>,
    /// For buffers, decoded messages, checks and the cache [default: 3/4 of the cgroup's limit, or else of the host's memory]
    #[arg(long, value_name = "SIZE", env = "OPTVERIFY_MEMORY_BUDGET", value_parser = size)]
    memory_budget: Option<u64>,
    /// The part of the budget that cached models may take [default: 1/3 of it]
    #[arg(long, value_name = "SIZE", env = "OPTVERIFY_MODEL_CACHE_BYTES", value_parser = size)]
    model_cache_bytes: Option<u64>,
    /// How long a request waits for memory before it is UNAVAILABLE [default: 5s]
    #[arg(long, value_name = "DURATION", env = "OPTVERIFY_ADMISSION_WAIT", value_parser = duration)]
    admission_wait: Option<Duration>,
    /// The longest search for a proof; 0 refuses searches [default: 60s]
    #[arg(long, value_name = "DURATION", env = "OPTVERIFY_MAX_PROOF_TIME", value_parser = duration)]
    max_proof_time: Option<Duration>,
    /// Proofs that run at once, each on a thread of its own at a low priority [default: --threads]
    #[arg(long, value_name = "N", env = "OPTVERIFY_MAX_PROOFS")]
    max_proofs: Option<u32>,
    /// Proofs that wait for those; more are UNAVAILABLE [default: 4 times --max-proofs]
    #[arg(long, value_name = "N", env = "OPTVERIFY_MAX_QUEUED_PROOFS")]
    max_queued_proofs: Option<u32>,
    /// Concurrent calls on one connection [default: 128]
    #[arg(long, value_name = "N", env = "OPTVERIFY_MAX_STREAMS")]
    max_streams: Option<u32>,
    /// Open connections; more are closed at once [default: 1000]
    #[arg(long, value_name = "N", env = "OPTVERIFY_MAX_CONNECTIONS")]
    max_connections: Option<u32>,
    /// Cut off a handshake, an upload or a response that stalls for this long [default: 20s]
    #[arg(long, value_name = "DURATION", env = "OPTVERIFY_STALL_TIMEOUT", value_parser = duration)]
    stall_timeout: Option<Duration>,
    /// Close a connection with no call, or a stream with no progress, after this long [default: 15m]
    #[arg(long, value_name = "DURATION", env = "OPTVERIFY_IDLE_TIMEOUT", value_parser = duration)]
    idle_timeout: Option<Duration>,
    /// Ask clients to reconnect after this long, so that they find new replicas [default: never]
    #[arg(long, value_name = "DURATION", env = "OPTVERIFY_MAX_CONNECTION_AGE", value_parser = duration)]
    max_connection_age: Option<Duration>,
    /// After SIGTERM, keep serving for this long while reporting not ready [default: 0s]
    #[arg(long, value_name = "DURATION", env = "OPTVERIFY_SHUTDOWN_DELAY", value_parser = duration)]
    shutdown_delay: Option<Duration>,
    /// Then give the calls in flight this long to finish. Proofs return what they have after half of it [default: 20s]
    #[arg(long, value_name = "DURATION", env = "OPTVERIFY_SHUTDOWN_TIMEOUT", value_parser = duration)]
    shutdown_timeout: Option<Duration>,
}

impl Args {
    fn into_config(self) -> Config {
        let mut config = Config::default();
        (config.listen, config.admin_listen, config.threads) = (self.listen, self.admin_listen, self.threads);
        config.token_file = self.security.token_file;
        config.tls = self.security.tls_cert.zip(self.security.tls_key).map(|(certificate, key)| {
            let mut tls = Tls::new(certificate, key);
            tls.client_ca = self.security.tls_client_ca;
            tls
        });
        let given = self.limits;
        let limits = &mut config.limits;
        limits.memory_budget = given.memory_budget;
        limits.model_cache_bytes = given.model_cache_bytes;
        limits.max_connection_age = given.max_connection_age;
        (limits.max_proofs, limits.max_queued_proofs) = (given.max_proofs, given.max_queued_proofs);
        macro_rules! override_defaults {
            ($($limit:ident),*) => { $(limits.$limit = given.$limit.unwrap_or(limits.$limit);)* };
        }
        override_defaults!(max_request_bytes, max_items, admission_wait, max_streams, max_connections);
        override_defaults!(max_proof_time, stall_timeout, idle_timeout, shutdown_delay, shutdown_timeout);
        config
    }
}

pub fn run(args: Args, release_memory: Option<fn()>) -> anyhow::Result<Exit> {
    let runtime = tokio::runtime::Runtime::new()?;
    let traces = runtime.block_on(async { Traces::from_environment() })?;
    let log = Log::start(args.log_format, args.log_level, traces.as_ref().map(Traces::tracer));
    set_threads(args.threads)?;
    let mut config = args.into_config();
    config.release_memory = release_memory;
    config.dropped_log_lines = log.dropped_lines();
    runtime.block_on(async {
        let shutdown = termination()?;
        Server::bind(config).await?.run(shutdown).await;
        anyhow::Ok(())
    })?;
    drop(traces);
    // A secret's file on a stuck mount must not hold the process.
    runtime.shutdown_background();
    Ok(Exit::Success)
}

/// Listens from the moment it is called, so that no early signal is missed.
#[cfg(unix)]
fn termination() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn termination() -> io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
