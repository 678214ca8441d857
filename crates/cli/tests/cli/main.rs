//! The `optverify` binary, as its users meet it: real files, real processes and real sockets on loopback.

#![cfg(unix)]

mod batch;
mod check;
mod compare;
mod corpus;
mod docs;
mod flags;
mod frozen_server;
mod general;
mod infeasibility;
mod logs_and_metrics;
mod manifests;
mod nonlinear;
mod origins;
mod proof_limits;
mod proofs;
mod released;
mod remedies;
mod resident_memory;
mod security;
mod shutdown;
mod solvers;
mod statements;
mod support;
mod traces;
