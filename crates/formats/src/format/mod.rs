//! One module for each format. None knows of another, except that protobuf files can hold MPSolver's messages.

pub(crate) mod basis;
pub(crate) mod cbc;
pub(crate) mod cplex;
pub(crate) mod glpk;
pub(crate) mod gurobi;
pub(crate) mod highs;
pub(crate) mod list;
pub(crate) mod lp;
pub(crate) mod lp_solve;
pub(crate) mod mof;
pub(crate) mod mp_solver;
pub(crate) mod mps;
pub(crate) mod nl;
pub(crate) mod protobuf;
pub(crate) mod unread;
pub(crate) mod xpress;
