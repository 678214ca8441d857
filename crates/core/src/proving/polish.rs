//! Improves a repair of an integer model by fix-and-optimize: only the integers near one loosened side are set free.

use std::time::Duration;

use optverify_proof::{Model as ExactModel, Point};
use optverify_search::{Hint, Watch};

use super::{derived::search_derived, elastic::Elastic, nearby::Neighbourhood};

/// This many integers are free at first, and half as many more after each round that brings nothing.
const FIRST_SIZE: usize = 8;
/// One subproblem gets this share of the time.
const TRIAL_SHARE: f64 = 1.0 / 24.0;

/// The model with all integers fixed at the point, but for the `size` nearest to the line.
fn fixed_around(model: &ExactModel, point: &Point, line: u32, size: usize, watch: &Watch<'_>) -> ExactModel {
    let is_integer = |variable: &&u32| model.is_integer[**variable as usize];
    let mut near = Neighbourhood::of(model, line);
    while near.variables.iter().filter(is_integer).count() < size && watch.poll().is_ok() && near.grow() {}
    let mut part = model.clone();
    let mut is_fixed = model.is_integer.clone();
    near.variables.iter().filter(is_integer).take(size).for_each(|&variable| is_fixed[variable as usize] = false);
    for ((bounds, value), _) in part.lines.iter_mut().zip(&point.values.0).zip(is_fixed).filter(|(_, is)| *is) {
        (bounds.lower, bounds.upper) = (Some(value.to_ratio()), Some(value.to_ratio()));
    }
    part
}

/// The best point that a search finds within the time.
fn best_in(model: &ExactModel, start: Option<&Point>, gap: f64, limits: (&Watch<'_>, Duration)) -> Option<Point> {
    search_derived(model, (start, &Hint::default()), gap, limits).proven.point().cloned()
}

/// The best point with the relaxation's integers rounded. There is one whenever every row may move.
pub(super) fn rounded_point(model: &ExactModel, gap: f64, watch: &Watch<'_>) -> Option<Point> {
    let mut part = ExactModel { is_integer: vec![false; model.variables()], ..model.clone() };
    let relaxed = best_in(&part, None, gap, (watch, watch.time_left()))?;
    for variable in (0..model.variables()).filter(|&variable| model.is_integer[variable]) {
        let bounds = &mut part.lines[variable];
        let mut value = relaxed.values.0[variable].to_ratio().round();
        bounds.lower.iter().for_each(|lower| value = value.clone().max(lower.ceil()));
        bounds.upper.iter().for_each(|upper| value = value.clone().min(upper.floor()));
        bounds.lower = bounds.lower.clone().max(Some(value.clone().into()));
        bounds.upper = Some(value.into());
    }
    best_in(&part, None, gap, (watch, watch.time_left()))
}

/// A point of the elastic model that is no worse. It goes on until the watch's limit, or all integers would be free.
pub(super) fn polish(elastic: &Elastic, mut best: Point, gap: f64, watch: &Watch<'_>) -> Point {
    let model = &elastic.model;
    let time = watch.time_left().mul_f64(TRIAL_SHARE);
    let integers = model.is_integer.iter().filter(|&&is| is).count();
    let mut size = FIRST_SIZE;
    while size < integers && watch.poll().is_ok() {
        let before = best.cost.clone();
        for slack in model.variables() - elastic.sides.len()..model.variables() {
            if !best.values.0[slack].is_zero() && watch.poll().is_ok() {
                let part = fixed_around(model, &best, slack as u32, size, watch);
                best = best_in(&part, Some(&best), gap, (watch, time)).unwrap_or(best);
            }
        }
        if best.cost >= before {
            size += size / 2;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use std::{rc::Rc, time::Instant};

    use dashu_ratio::RBig;
    use optverify_proof::{Line, Vector};

    use super::*;
    use crate::proving::elastic::stretch;

    #[test]
    fn a_rounded_point_is_found_and_a_poor_one_is_polished_to_the_least() {
        // Twelve integers in [0, 9], each with a row `4 x = 9` that it must miss by 1.
        let line = |terms, lower: i32, upper: i32| Line {
            terms: Rc::new(terms),
            lower: Some(lower.into()),
            upper: Some(upper.into()),
        };
        let rows = (0..12).map(|j| line(Vector::new(vec![(j, 4.into())], 1_u8.into()).unwrap(), 9, 9));
        let lines = (0..12).map(|j| line(Vector::unit(j), 0, 9)).chain(rows).collect();
        let base = ExactModel { is_integer: vec![true; 12], lines, ..ExactModel::default() };
        let watch = Watch::new(Instant::now() + Duration::from_secs(3600), &|_| Ok(()));
        let elastic = stretch(&base, &(12..24).collect::<Vec<_>>(), &watch).unwrap();
        assert_eq!(rounded_point(&elastic.model, 0.0, &watch).unwrap().cost, RBig::from(12));

        let mut at_zero = elastic.model.clone();
        at_zero.lines[..12].iter_mut().for_each(|bounds| bounds.upper = Some(RBig::ZERO));
        let poor = rounded_point(&at_zero, 0.0, &watch).unwrap();
        assert_eq!(poor.cost, RBig::from(12 * 9));
        assert_eq!(polish(&elastic, poor, 0.0, &watch).cost, RBig::from(12));
    }
}
