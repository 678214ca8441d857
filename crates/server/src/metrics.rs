//! Prometheus metrics. `docs/operations.md` lists them.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use optverify_proto::v1::Proof;
use prometheus_client::{
    encoding::text::encode,
    metrics::{
        counter::{ConstCounter, Counter},
        family::Family,
        gauge::{ConstGauge, Gauge},
        histogram::{Histogram, exponential_buckets},
    },
    registry::Registry,
};

use crate::resources::{Memory, Proofs, Scheduler, resident_bytes};

type Labels<const N: usize> = [(&'static str, &'static str); N];

#[derive(Debug)]
pub(crate) struct Metrics {
    requests: Family<Labels<3>, Counter>,
    latency: Family<Labels<1>, Histogram>,
    lookups: Family<Labels<1>, Counter>,
    proofs: Family<[(&'static str, String); 2], Counter>,
    /// In seconds, for a thread.
    pub proof_waits: Histogram,
    pub compilations: Counter,
    pub panics: Counter,
    pub jobs: Gauge,
    pub connections: Gauge,
    pub refused_connections: Counter,
    pub failed_handshakes: Counter,
    pub write_timeouts: Counter,
    /// In seconds since 1970. Zero with no TLS.
    pub certificate_expiry: Gauge,
    /// Secrets whose file has changed to something unusable.
    pub stale_secrets: Gauge,
    dropped_log_lines: Arc<AtomicU64>,
}

impl Metrics {
    pub fn new(dropped_log_lines: Arc<AtomicU64>) -> Self {
        Self {
            requests: Family::default(),
            latency: Family::new_with_constructor(|| Histogram::new(exponential_buckets(0.000_25, 2.0, 19))),
            lookups: Family::default(),
            proofs: Family::default(),
            proof_waits: Histogram::new(exponential_buckets(0.01, 2.0, 15)),
            failed_handshakes: Counter::default(),
            certificate_expiry: Gauge::default(),
            compilations: Counter::default(),
            panics: Counter::default(),
            jobs: Gauge::default(),
            connections: Gauge::default(),
            refused_connections: Counter::default(),
            write_timeouts: Counter::default(),
            stale_secrets: Gauge::default(),
            dropped_log_lines,
        }
    }

    pub fn record_request(&self, rpc: &'static str, status: &'static str, verdict: &'static str, elapsed: Duration) {
        self.requests.get_or_create(&[("rpc", rpc), ("status", status), ("verdict", verdict)]).inc();
        self.latency.get_or_create(&[("rpc", rpc)]).observe(elapsed.as_secs_f64());
    }

    pub fn record_proof(&self, proof: &Proof) {
        let conclusion = proof.conclusion().as_str_name().trim_start_matches("CONCLUSION_");
        let limit = if proof.limit.is_empty() { "none" } else { &proof.limit };
        self.proofs.get_or_create(&[("conclusion", conclusion.into()), ("limit", limit.into())]).inc();
    }

    pub fn record_lookup(&self, is_hit: bool) {
        self.lookups.get_or_create(&[("result", if is_hit { "hit" } else { "miss" })]).inc();
    }
}

/// The current values, in the OpenMetrics text format.
pub(crate) fn render(metrics: &Metrics, memory: &Memory, scheduler: &Scheduler, proofs: &Proofs) -> String {
    let cache = memory.cache.figures();
    let mut registry = Registry::with_prefix("optverify");
    registry.register("requests", "Requests by RPC, status and verdict", metrics.requests.clone());
    registry.register("request_duration_seconds", "From a request's start to its response", metrics.latency.clone());
    registry.register("panics", "Checks that panicked", metrics.panics.clone());
    registry.register(
        "running_checks",
        "Requests being decoded or checked, or waiting for a core",
        metrics.jobs.clone(),
    );
    registry.register("queued_checks", "Those of them that wait for a core", scheduler.queued.clone());
    registry.register("proofs", "Proofs by conclusion and limit", metrics.proofs.clone());
    registry.register("proof_wait_seconds", "Waits of proofs for their turn", metrics.proof_waits.clone());
    registry.register(
        "failed_handshakes",
        "Connections that failed in TLS or spoke no HTTP/2",
        metrics.failed_handshakes.clone(),
    );
    if metrics.certificate_expiry.get() != 0 {
        let help = "When the first certificate of the server's chain expires";
        registry.register("tls_certificate_expiry_timestamp_seconds", help, metrics.certificate_expiry.clone());
    }
    registry.register("connections", "Open connections", metrics.connections.clone());
    registry.register("refused_connections", "Connections beyond the limit", metrics.refused_connections.clone());
    registry.register("model_compilations", "Models decoded and validated", metrics.compilations.clone());
    registry.register("model_cache_lookups", "Requests by model_id, by result", metrics.lookups.clone());
    registry.register("model_cache_evictions", "Models evicted", ConstCounter::new(cache.evictions));
    registry.register("admission_wait_seconds", "Waits for memory, granted or not", memory.waits.clone());
    registry.register("write_timeouts", "Responses that were not read in time", metrics.write_timeouts.clone());
    registry.register("stale_secrets", "Changed secrets that could not be loaded", metrics.stale_secrets.clone());
    let dropped = ConstCounter::new(metrics.dropped_log_lines.load(Ordering::Relaxed));
    registry.register("dropped_log_lines", "Log lines that nobody read in time", dropped);
    let resident = resident_bytes().map(|bytes| ("memory_resident_bytes", "What the process holds", bytes));
    let gauges = [
        ("running_proofs", "Proofs that run", proofs.running() as u64),
        ("queued_proofs", "Proofs that wait for their turn", proofs.queued() as u64),
        ("proof_queue_places", "The most that may wait", proofs.max_queued as u64),
        ("stream_places", "Slots for calls whose data waits unread", memory.budget.places as u64),
        ("stream_places_taken", "Those of them in use", memory.places_taken() as u64),
        ("memory_budget_bytes", "The memory budget", memory.budget.total),
        ("memory_reserved_bytes", "The part of it that requests and the cache hold", memory.budget.held()),
        ("model_cache_capacity_bytes", "The cache's limit", memory.cache.capacity),
        ("model_cache_bytes", "What the cached models take", cache.bytes),
        ("model_cache_models", "Cached models", cache.models as u64),
    ];
    for (name, help, value) in gauges.into_iter().chain(resident) {
        registry.register(name, help, ConstGauge::new(value as i64));
    }
    let mut text = String::new();
    encode(&mut text, &registry).expect("writing to a string succeeds");
    text
}
