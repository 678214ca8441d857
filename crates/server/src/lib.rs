//! The optverify gRPC service, with health, reflection, metrics and hard limits.
//!
//! ```no_run
//! # async fn run() -> Result<(), optverify_server::StartError> {
//! let server = optverify_server::Server::bind(optverify_server::Config::default()).await?;
//! server.run(async { drop(tokio::signal::ctrl_c().await) }).await;
//! # Ok(())
//! # }
//! ```

mod admin;
mod auth;
mod authority;
mod budget;
mod cache;
mod compression;
mod config;
mod connection;
mod failure;
mod frames;
mod job;
mod listener;
mod machine;
mod metrics;
mod record;
mod server;
mod service;
mod state;
mod stream;
#[cfg(test)]
mod tests;
mod tls;

pub use config::{Config, Limits, Listen, StartError, Tls};
pub use server::Server;
