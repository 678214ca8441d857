//! Checks a VIPR certificate against a model, as a stream. Each step becomes a call of one of the kernel's rules, so a
//! fault in this module can reject a good certificate, but not prove anything.

mod matching;
mod problem;
mod steps;
mod words;

use std::io::BufRead;

use dashu_ratio::RBig;
pub use problem::{Claim, Names};
pub use words::{Error, MAX_WORD_BYTES, Trouble};

use crate::{guard::Guard, kernel::Kernel};

/// What the check of a certificate is told beside its text.
#[derive(Clone, Copy)]
pub struct Lookups<'a> {
    pub names: Names<'a>,
    /// What a number becomes once it has been a double. It serves only to explain a mismatch.
    pub stored: &'a dyn Fn(&RBig) -> RBig,
}

impl std::fmt::Debug for Lookups<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Lookups")
    }
}

#[derive(Clone, Debug)]
pub struct Checked {
    /// None if the reading ended before it.
    pub claim: Option<Claim>,
    /// Why the certificate does not prove that.
    pub error: Option<Error>,
}

/// What the certificate proves is then in the kernel.
pub fn check(kernel: &mut Kernel<'_>, text: &mut dyn BufRead, lookups: Lookups<'_>) -> Checked {
    let mut words = words::Words::new(text, kernel.guard);
    match problem::Problem::read(kernel, lookups.names, lookups.stored, &mut words) {
        Err(error) => Checked { claim: None, error: Some(error) },
        Ok((problem, mut given)) => {
            let outcome = problem
                .read_points(kernel, lookups.names, &mut given, &mut words)
                .and_then(|()| steps::check(kernel, &problem, given, &mut words));
            Checked { claim: Some(problem.claim), error: outcome.err() }
        }
    }
}

/// Whether a file that starts so is a certificate.
pub fn is_certificate(start: &[u8]) -> bool {
    words::Words::new(&mut &start[..], &Guard::new(&|_| true)).version().is_ok()
}
