//! The `optverify` binary, as its users meet it: real files, real processes and real sockets on loopback.

#![cfg(unix)]

mod batch;
mod cache;
mod check;
mod compare;
mod corpus;
mod fairness;
mod farm;
mod flags;
mod general;
mod guide;
mod infeasibility;
mod limits;
mod manifests;
mod nonlinear;
mod operations;
mod origins;
mod proofs;
mod protocol;
mod proving;
mod released;
mod remedies;
mod security;
mod solvers;
mod statements;
mod support;
mod traces;
