//! An async client for the optverify service. It retries, balances over replicas, and uploads each model once.
//!
//! ```no_run
//! use std::time::Duration;
//!
//! use optverify_client::{Check, Client, proto::{mathopt::{ModelProto, SolveResultProto}, v1::Verdict}};
//!
//! # async fn run(model: ModelProto, results: Vec<SolveResultProto>) -> Result<(), optverify_client::Error> {
//! // A name that resolves to several addresses, as a headless Service's does, is balanced over all of them.
//! let client = Client::builder().address("optverify-headless:50051").timeout(Duration::from_secs(30)).build()?;
//! let model = client.model(&model);
//! for result in results {
//!     let report = model.verify(Check::result(result)).await?;
//!     if report.verdict() != Verdict::Accepted {
//!         println!("{}", report.summary);
//!     }
//! }
//! # Ok(())
//! # }
//! ```
//!
//! A wrong answer is a [`Report`](proto::v1::Report), never an [`Error`].

#![warn(missing_docs)]

mod builder;
mod check;
mod client;
mod codec;
mod error;
mod model;
mod pool;
mod prove;
mod retry;
mod stream;
mod tls;

pub use builder::Builder;
pub use check::Check;
pub use client::Client;
pub use error::{Error, FieldViolation};
pub use model::ModelHandle;
pub use optverify_proto as proto;
pub use tls::Tls;
