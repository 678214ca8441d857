//! The optverify gRPC service, with health, reflection, metrics and hard limits.
//!
//! ```no_run
//! # async fn run() -> Result<(), optverify_server::StartError> {
//! let server = optverify_server::Server::bind(optverify_server::Config::default()).await?;
//! server.run(async { drop(tokio::signal::ctrl_c().await) }).await;
//! # Ok(())
//! # }
//! ```
//!
//! To put it in a tonic server of your own, see [`Service`].

#![warn(missing_docs)]

// What every call relies on.
mod call;
mod compression;
mod failure;
mod metrics;
mod patience;
mod record;
mod reload;
mod resources;
mod settings;
mod state;
mod tokens;

// The way of a request: in through `transport`, down the `layers`, through `framing` to its `rpc`, and worked on as a `job`.
mod framing;
mod job;
mod layers;
mod rpc;
mod transport;

mod admin;
mod server;
mod service;
#[cfg(test)]
mod tests;

pub use server::Server;
pub use service::Service;
#[doc(hidden)]
pub use settings::default_memory_limit;
pub use settings::{Config, Limits, Listen, StartError, Tls};

/// The target of the `tracing` spans of calls and proofs.
pub const SPAN_TARGET: &str = call::SPAN_TARGET;
