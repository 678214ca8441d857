//! A cut that has been found in floating point, and that the checker has yet to derive.

use optverify_proof::Fact;

use crate::domain::Tightening;

/// A shallower cut is not worth having.
pub(super) const LEAST_DEPTH: f64 = 1e-5;

/// A line of a combination, by its distance `t >= 0` from one of its bounds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub line: usize,
    /// 1 from a lower bound, and -1 from an upper one.
    pub direction: f64,
    pub bound: f64,
    pub coefficient: f64,
    pub distance: f64,
    pub is_integral: bool,
    pub is_fixed: bool,
}

pub(super) enum Derivation {
    /// The mixed-integer rounding of a sum that is zero.
    Rounding(Vec<Term>),
    /// It holds if any one of these does, by propagation, and also if none does.
    Cases(Vec<Tightening>),
    Known(Fact),
}

/// `terms >= side`.
pub(super) struct Cut<D = Derivation> {
    pub terms: Vec<(usize, f64)>,
    pub norm: f64,
    /// Its distance from the point that it cuts off.
    pub depth: f64,
    pub derivation: D,
}

impl From<Cut<Vec<Term>>> for Cut {
    fn from(Cut { terms, norm, depth, derivation }: Cut<Vec<Term>>) -> Self {
        Self { terms, norm, depth, derivation: Derivation::Rounding(derivation) }
    }
}

impl<D> Cut<D> {
    pub fn new(terms: Vec<(usize, f64)>, side: f64, point: &[f64], derivation: impl FnOnce() -> D) -> Option<Self> {
        let norm = terms.iter().map(|(_, value)| value * value).sum::<f64>().sqrt().max(1e-9);
        let violation = side - terms.iter().map(|&(j, value)| value * point[j]).sum::<f64>();
        let is_deep = violation > LEAST_DEPTH * norm && violation > 1e-6;
        is_deep.then(|| Self { terms, norm, depth: violation / norm, derivation: derivation() })
    }
}
