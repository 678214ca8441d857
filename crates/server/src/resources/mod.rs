//! Memory and cores, and the turns that calls take on them.

mod budget;
mod cache;
mod memory;
mod proofs;
mod resident;
mod scheduler;

pub(crate) use budget::Reservation;
pub(crate) use cache::CachedModel;
pub(crate) use memory::Memory;
pub(crate) use proofs::{Place, Proofs};
pub(crate) use resident::{Resident, resident_bytes};
pub(crate) use scheduler::{Lane, Scheduler};
