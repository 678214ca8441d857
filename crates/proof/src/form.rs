//! Quadratic forms.

use std::collections::BTreeMap;

use dashu_base::Signed;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::{
    combination::combine,
    fault::Fault,
    fraction::Fraction,
    guard::{Guard, words},
    vector::Vector,
};

/// `q(x) = x'Hx / 2`. It is built from its terms, so `H` is symmetric.
#[derive(Clone, Debug, Default)]
pub struct Form {
    /// The rows of `H` that are not zero, by rising variable.
    rows: Vec<(u32, Vector)>,
}

/// `sum of weight * x[variable]^2 - x[first] * x[second]`, for two factors that may be one variable.
#[derive(Debug)]
pub struct Squares {
    pub factors: [u32; 2],
    /// Each weight is positive.
    pub weights: Vec<(RBig, u32)>,
    /// The form is this positive multiple of that.
    pub scale: RBig,
}

impl Form {
    /// The sum of `numerator / denominator * x[first] * x[second]`, with each pair of variables at most once.
    pub fn new(terms: impl IntoIterator<Item = (u32, u32, IBig)>, denominator: &UBig) -> Result<Self, Fault> {
        let mut rows = BTreeMap::<u32, Vec<_>>::new();
        for (first, second, numerator) in terms.into_iter().filter(|(.., numerator)| !numerator.is_zero()) {
            if first != second {
                rows.entry(second).or_default().push((first, numerator.clone()));
            }
            rows.entry(first).or_default().push((second, if first == second { numerator * 2 } else { numerator }));
        }
        let row = |(variable, entries)| Ok((variable, Vector::new(entries, denominator.clone())?));
        Ok(Self { rows: rows.into_iter().map(row).collect::<Result<_, _>>()? })
    }

    pub fn rows(&self) -> &[(u32, Vector)] {
        &self.rows
    }

    /// That of a variable among the rows.
    pub fn place(&self, variable: u32) -> Option<usize> {
        self.rows.binary_search_by_key(&variable, |row| row.0).ok()
    }

    /// The gradient `Hz`, and `q(z)`. `scratch` has a zero for each variable, before and after.
    pub(crate) fn at(&self, z: &Vector, scratch: &mut [IBig], guard: &Guard<'_>) -> Result<(Vector, Fraction), Fault> {
        let parts = z.entries().iter().filter_map(|(index, weight)| Some((&self.rows[self.place(*index)?].1, weight)));
        let gradient = combine(parts, z.denominator(), scratch, guard)?;
        let mut twice = IBig::ZERO;
        for (index, value) in z.entries() {
            guard.spend(words(value), words(gradient.denominator()))?;
            twice += gradient.numerator(*index).map_or(IBig::ZERO, |slope| slope * value);
        }
        let value = Fraction::from(twice).over(&(z.denominator() * gradient.denominator() * 2u8));
        Ok((gradient, value))
    }

    /// The form, or its negative, as squares less one product. None if it has any other shape.
    pub fn as_squares(&self, is_negated: bool) -> Option<Squares> {
        let mut weights = Vec::new();
        let mut products = Vec::new();
        for (variable, row) in &self.rows {
            let [(other, numerator)] = row.entries() else { return None };
            let halves = UBig::from(if other == variable { 2u8 } else { 1 });
            let numerator = if is_negated { -numerator } else { numerator.clone() };
            let coefficient = RBig::from_parts(numerator, row.denominator() * halves);
            match (coefficient.is_positive(), other == variable) {
                (true, true) => weights.push((coefficient, *variable)),
                (true, false) => return None,
                (false, _) => products.extend((variable <= other).then(|| ([*variable, *other], -coefficient))),
            }
        }
        let [(factors, scale)] = products.try_into().ok()?;
        weights.iter_mut().for_each(|(weight, _)| *weight /= &scale);
        Some(Squares { factors, weights, scale })
    }
}
