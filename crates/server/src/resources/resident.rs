//! What the process really holds, as the system counts it.

use std::fs;

/// What the process may hold beyond its budget, above what it held at its start: stacks and connections.
const OVERHEAD: u64 = 16 << 20;

fn status_bytes(field: &str) -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix(field)?.strip_suffix("kB"))?;
    Some(kibibytes.trim().parse::<u64>().ok()? << 10)
}

/// None where the system does not tell.
pub(crate) fn resident_bytes() -> Option<u64> {
    status_bytes("VmRSS:")
}

/// Less the pages of the program's own file. Kernels differ in how many of those they map, and can drop them at any time.
fn data_bytes() -> Option<u64> {
    status_bytes("RssAnon:").or_else(resident_bytes)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Resident {
    baseline: u64,
    /// Makes the allocator return its free memory.
    pub release: fn(),
}

impl Resident {
    pub fn new(release: fn()) -> Option<Self> {
        Some(Self { baseline: data_bytes()? + OVERHEAD, release })
    }

    /// The resident bytes that count against the budget.
    pub fn measure(self) -> u64 {
        data_bytes().unwrap_or(0).saturating_sub(self.baseline)
    }
}
