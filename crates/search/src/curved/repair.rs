//! Exact values that meet linear constraints, from doubles that nearly do. It serves for points and for multipliers.

use std::rc::Rc;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use optverify_proof::{Fault, Fraction, Line, Values, Vector};

use super::elimination::eliminate;
use crate::{
    exact::{self, Solved},
    number::{Grid, approximate, whole},
    program::Program,
    statistics::Phase,
    watch::{Limit, Watch},
};

/// From this size on, elimination is tried before the linear program.
const MANY_ROWS: usize = 100;
/// The linear program gets this share of the time that is left, so that a hard bound does not cost the point.
const PIVOTING_SHARE: f64 = 0.6;

/// Each unknown's value in floating point, and how far it may move from there.
pub(super) type Guesses = [(f64, f64)];

/// The first lines are the unknowns' bounds. The guesses are rounded to so many digits of the largest, and then a linear
/// program moves them as little as it can. None if there is no such move.
pub(super) fn repair(
    lines: &[Line],
    guesses: &Guesses,
    digits: i32,
    watch: &Watch<'_>,
) -> Result<Option<Values>, Limit> {
    let _phase = watch.enter(Phase::Repairing);
    let grid = Grid::new(guesses.iter().map(|guess| guess.0), digits);
    let (bounds, rows) = lines.split_at(guesses.len());
    let within = |(&(value, _), bound): (&(f64, f64), &Line)| {
        let value = RBig::from_parts(whole(grid.scaled(value)), grid.denominator());
        let raised = bound.lower.iter().fold(&value, Ord::max);
        Fraction::from(bound.upper.iter().fold(raised, Ord::min))
    };
    let start = Values(guesses.iter().zip(bounds).map(within).collect());
    let mut shifted = Vec::with_capacity(lines.len());
    for line in lines {
        watch.poll()?;
        let value = watch.need(start.value_of(&line.terms))?;
        shifted.push([&line.lower, &line.upper].map(|side| side.as_ref().map(|side| side - &value)));
    }
    let miss = |[lower, upper]: &[Option<RBig>; 2]| {
        lower.as_ref().map_or(0.0, approximate).max(-upper.as_ref().map_or(0.0, approximate))
    };
    let worst = shifted.iter().map(miss).fold(0.0, f64::max);
    if worst == 0.0 {
        return Ok(Some(start));
    }
    let rooms: Vec<f64> = guesses.iter().map(|guess| guess.1).collect();
    if rows.len() >= MANY_ROWS
        && let Some(moves) = eliminate(rows, &shifted, &rooms, worst, watch)?
    {
        let one = IBig::ONE;
        let moved =
            start.0.iter().zip(&moves.0).map(|(value, step)| Fraction::combination([(&one, value), (&one, step)]));
        return watch.attempt(moved.collect::<Result<_, _>>().map(Values));
    }
    let magnifier = UBig::from(10u8).pow(-worst.log10().clamp(-300.0, 0.0) as usize);
    shifted.iter_mut().flatten().flatten().for_each(|side| *side = &*side * &magnifier);
    let mut program = watch.need(moves(rows, shifted, guesses, &magnifier))?;
    let patience = watch.for_at_most(watch.time_left().mul_f64(PIVOTING_SHARE));
    let solve = || exact::solve_afresh(&mut program, &patience);
    let Ok(Solved::Optimal { point: moves, .. }) = watch.beside(&patience, solve) else {
        return watch.poll().map(|()| None);
    };
    let whole = IBig::from(magnifier.clone());
    let one = IBig::ONE;
    let minus_one = IBig::NEG_ONE;
    let moved = |(value, [up, down]): (Fraction, &[Fraction; 2])| match up.is_zero() && down.is_zero() {
        true => Ok(value),
        false => Ok(Fraction::combination([(&whole, &value), (&one, up), (&minus_one, down)])?.over(&magnifier)),
    };
    watch.attempt(start.0.into_iter().zip(moves.0.as_chunks().0).map(moved).collect::<Result<_, _>>().map(Values))
}

/// Each unknown has a move up and a move down, both of which cost 1. `shifted` are all lines' sides, as bounds on moves.
fn moves(
    rows: &[Line],
    shifted: Vec<[Option<RBig>; 2]>,
    guesses: &Guesses,
    magnifier: &UBig,
) -> Result<Program, Fault> {
    let mut shifted = shifted.into_iter();
    let mut lines = Vec::new();
    for (&(_, room), [lower, upper]) in guesses.iter().zip(&mut shifted) {
        let room = 1e3 * room * approximate(&magnifier.clone().into());
        let room = room.is_finite().then(|| RBig::from_parts(whole(room.max(0.0).floor()), 1000u16.into()));
        for distance in [upper, lower.map(|lower| -lower)] {
            let terms = Rc::new(Vector::unit(lines.len() as u32));
            let upper = distance.into_iter().chain(room.clone()).min();
            lines.push(Line { terms, lower: Some(RBig::ZERO), upper });
        }
    }
    let width = lines.len();
    for (row, [lower, upper]) in rows.iter().zip(shifted) {
        let entries = row.terms.entries().iter().flat_map(|(j, value)| [(2 * j, value.clone()), (2 * j + 1, -value)]);
        lines.push(Line {
            terms: Vector::new(entries.collect(), row.terms.denominator().clone())?.into(),
            lower,
            upper,
        });
    }
    let cost = Vector::new((0..width as u32).map(|j| (j, IBig::ONE)).collect(), UBig::ONE)?;
    Ok(Program::new(width, cost.into(), lines))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{line, model, unlimited};

    #[test]
    fn equalities_are_met_exactly_by_the_unknowns_that_have_room() {
        let model = model("0 0 0", "0 1, 0 1, 0 1", "3 0 7 1 1, 1 1 0 -inf 1");
        let repaired = |room| {
            let guesses = [(0.333_333_333_3, room), (0.666_666_666_7, 1.0), (-1e-12, 0.0)];
            let values = repair(&model.lines, &guesses, 12, &unlimited()).unwrap();
            values.map(|values| values.0.iter().map(|value| value.to_ratio().to_string()).collect::<Vec<_>>().join(" "))
        };
        assert_eq!([repaired(1e-9), repaired(1e-11)], [Some("1/3 2/3 0".into()), None]);
    }

    #[test]
    fn a_long_chain_that_magnifies_its_errors_is_met_within_the_rooms() {
        // Each unknown is a third of the one before it, and a little more.
        let mut lines: Vec<_> = (0..=150).map(|j| line(Vector::unit(j).into(), &[0.0, 1.0])).collect();
        let link = |j| Vector::new(vec![(j, IBig::NEG_ONE), (j + 1, IBig::from(3))], UBig::ONE).unwrap();
        lines.extend((0..150).map(|j| line(link(j).into(), &[0.7; 2])));
        let guesses: Vec<_> = (0..=150).map(|j| (0.35 + 0.1 / 3f64.powi(j), 1e-12)).collect();
        let watch = unlimited();
        let values = repair(&lines, &guesses, 17, &watch).unwrap().unwrap();
        assert!(lines[151..].iter().all(|row| values.value_of(&row.terms).ok() == row.lower));
        assert!(
            values.0.iter().zip(&guesses).all(|(own, guess)| (approximate(&own.to_ratio()) - guess.0).abs() < 1e-12)
        );
        assert!(watch.statistics().entries().all(|(name, ..)| name != "simplex"));
    }
}
