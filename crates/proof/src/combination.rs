//! Weighted sums of vectors: the one piece of real arithmetic.

use dashu_int::{IBig, UBig};

use crate::{
    fault::Fault,
    guard::{Guard, words},
    vector::{Vector, lcm},
};

#[inline(always)]
pub(crate) fn raise(common: &mut UBig, other: &UBig, guard: &Guard<'_>) -> Result<(), Fault> {
    if !other.is_one() {
        guard.spend(words(common), words(other))?;
    }
    lcm(common, other)
}

/// Adds `factor` times the terms to `totals`, and notes each index that was zero before.
fn add_multiple(
    totals: &mut [IBig],
    touched: &mut Vec<u32>,
    factor: &IBig,
    terms: &Vector,
    guard: &Guard<'_>,
) -> Result<(), Fault> {
    let length = words(factor);
    for (index, numerator) in terms.entries() {
        let total = &mut totals[*index as usize];
        let own = words(numerator);
        // Two words need no memory of their own.
        if length + own > 3 {
            guard.reserve(1, (length + own).saturating_sub(words(total)))?;
            guard.spend(length, own)?;
        }
        if total.is_zero() {
            touched.push(*index);
            *total = if numerator.is_one() { factor.clone() } else { factor * numerator };
        } else if numerator.is_one() {
            *total += factor;
        } else {
            *total += factor * numerator;
        }
    }
    guard.spend(terms.entries().len() as u64, 1)
}

/// The sum of `weight / denominator` times each vector. `scratch` has a zero for each of their indices, before and after.
pub(crate) fn combine<'a>(
    mut parts: impl Iterator<Item = (&'a Vector, &'a IBig)> + Clone,
    denominator: &UBig,
    scratch: &mut [IBig],
    guard: &Guard<'_>,
) -> Result<Vector, Fault> {
    let mut common = UBig::ONE;
    let mut touched = Vec::new();
    parts.clone().try_for_each(|(terms, _)| raise(&mut common, terms.denominator(), guard))?;
    let added = parts.try_for_each(|(terms, weight)| {
        let own = terms.denominator();
        if *own == common {
            return add_multiple(scratch, &mut touched, weight, terms, guard);
        }
        guard.spend(words(&common), words(own) + words(weight))?;
        add_multiple(scratch, &mut touched, &(weight * (&common / own)), terms, guard)
    });
    // Most terms often cancel, and a fact may be kept for long, so it gets no room for those.
    touched.retain(|&index| !scratch[index as usize].is_zero());
    let mut entries: Vec<_> =
        touched.into_iter().map(|index| (index, std::mem::take(&mut scratch[index as usize]))).collect();
    // An index that cancelled and came back is there twice.
    entries.retain(|(_, total)| !total.is_zero());
    added.and_then(|()| Vector::new(entries, common * denominator))
}
