//! The `optverify` binary, as its users meet it: real files, real processes and real sockets on loopback.

#![cfg(unix)]

mod cache;
mod check;
mod corpus;
mod fairness;
mod farm;
mod flags;
mod general;
mod limits;
mod nonlinear;
mod operations;
mod proofs;
mod protocol;
mod proving;
mod released;
mod security;
mod solvers;
mod support;
mod traces;
