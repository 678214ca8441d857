//! Whether a contradiction needs all of its premises.

use optverify_proof::{Conflict, Model};
use optverify_sparse::{Lu, Sparse};

use crate::{
    exact::modular::{Modular, entry},
    watch::Watch,
};

/// The premises' left sides have a dependency in which each has a part. If their rank is just one short, it is the
/// only one, so any fewer are independent. Their points then fill a cone with an interior, which has integer ones too.
/// A rank modulo a prime is never above the true one.
pub fn is_irreducible(model: &Model, conflict: &Conflict, mut watch: &Watch<'_>) -> bool {
    let (Some((multipliers, _)), mut matrix) = (&conflict.sum, Sparse::default()) else { return false };
    for premise in &conflict.premises {
        let terms = model.lines[premise.line as usize].terms.entries();
        matrix.push_line(terms.iter().map(|(j, value)| (*j as usize, entry(value))).filter(|&(_, value)| value != 0));
    }
    multipliers.entries().len() == matrix.lines()
        && Lu::new(&Modular, &matrix, model.variables(), &mut watch)
            .is_ok_and(|lu| lu.pivots.len() + 1 == matrix.lines())
}
