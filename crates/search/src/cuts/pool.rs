//! Cuts that have left the linear program and may be needed again, and the choice among all that are violated.

use optverify_proof::Fact;

use super::cut::{Cut, Derivation};
use crate::number::{approximate, approximate_terms};

/// A cut is forgotten after this many rounds in the pool.
const MAX_AGE: usize = 30;
/// Of two cuts whose cosine is above this, only the better is taken.
const MAX_COSINE: f64 = 0.8;

struct Pooled {
    fact: Fact,
    terms: Vec<(usize, f64)>,
    side: f64,
    age: usize,
}

#[derive(Default)]
pub(super) struct Pool(Vec<Pooled>);

impl Pool {
    pub fn add(&mut self, fact: Fact) {
        self.0.push(Pooled {
            terms: approximate_terms(&fact.terms).collect(),
            side: approximate(&fact.side),
            fact,
            age: 0,
        });
    }

    pub fn bytes(&self) -> u64 {
        self.0.iter().map(|cut| 300 + 48 * cut.terms.len() as u64).sum()
    }

    /// Takes out those that the point violates.
    pub fn take_violated(&mut self, point: &[f64]) -> Vec<Cut> {
        let is_violated =
            |cut: &Pooled| cut.terms.iter().map(|&(j, value)| value * point[j]).sum::<f64>() < cut.side - 1e-6;
        let violated = self.0.extract_if(.., |cut| is_violated(cut));
        let cuts =
            violated.filter_map(|cut| Cut::new(cut.terms, cut.side, point, || Derivation::Known(cut.fact))).collect();
        self.0.retain_mut(|cut| {
            cut.age += 1;
            cut.age < MAX_AGE
        });
        cuts
    }

    /// Up to so many cuts with so many terms: deep and short ones, with no two alike. Those from the pool that are
    /// not chosen go back.
    pub fn choose(&mut self, mut cuts: Vec<Cut>, width: usize, (most, mut terms_left): (usize, usize)) -> Vec<Cut> {
        let merit = |cut: &Cut| cut.depth / (10.0 + cut.terms.len() as f64).sqrt();
        cuts.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
        // By variable, the chosen cuts that have it, with its share of their norms.
        let mut chosen = Vec::new();
        let mut columns = vec![Vec::<(usize, f64)>::new(); width];
        for cut in cuts {
            let is_new = || {
                let mut cosines = vec![0.0; chosen.len()];
                for &(j, value) in &cut.terms {
                    columns[j].iter().for_each(|&(other, share)| cosines[other] += share * value);
                }
                cosines.iter().all(|&product| product < MAX_COSINE * cut.norm)
            };
            if chosen.len() < most && cut.terms.len() <= terms_left && is_new() {
                terms_left -= cut.terms.len();
                cut.terms.iter().for_each(|&(j, value)| columns[j].push((chosen.len(), value / cut.norm)));
                chosen.push(cut);
            } else if let Derivation::Known(fact) = cut.derivation {
                self.add(fact);
            }
        }
        chosen
    }
}
