//! Moves a nearly feasible point so that it meets many equations exactly, with no pivoting.
//!
//! The unknowns are the moves. Each row that is missed or nearly tight becomes an equation, and these are solved in two
//! stages:
//!
//! 1. Iterative refinement with weighted least-squares steps shrinks the residual by many powers of ten. The steps are
//!    found in doubles and the residual is kept exactly.
//! 2. One exact solve with the sparsest basis removes the rest. That basis is quick to solve with but can magnify the
//!    residual, so if its step is too long, the first stage goes on.

use std::ops::RangeInclusive;

use dashu_int::IBig;
use dashu_ratio::RBig;
use optverify_proof::{Fraction, Line, Values};
use optverify_sparse::Sparse;

use super::ldl::{Cells, Saddle, norm};
use crate::{
    exact::Equations,
    number::{Grid, approximate, approximate_fraction, approximate_terms, whole},
    statistics::Phase,
    watch::{Limit, Watch},
};

// These four are in units of the largest miss.
/// A row with less slack is an equation.
const LEAST_SLACK: f64 = 100.0;
/// An unknown with less room stays at zero.
const LEAST_ROOM: f64 = 1e-3;
/// An unknown with less room is dearer to move.
const AMPLE_ROOM: f64 = 1e3;
/// The residual's first goal.
const FIRST_GOAL: f64 = 1e-30;

/// The least that the residual is ever brought to.
const SMALLEST_GOAL: f64 = 1e-250;
/// The decimal digits that are kept of a least-squares step.
const STEP_DIGITS: i32 = 15;

/// By line, the lower and the upper bound on its move.
pub(super) type Sides = [Option<RBig>; 2];

fn approximate_sides([lower, upper]: &Sides) -> [f64; 2] {
    [lower.as_ref().map_or(f64::NEG_INFINITY, approximate), upper.as_ref().map_or(f64::INFINITY, approximate)]
}

/// Moves that keep each unknown within its room and each line within its sides, which go by unknown and then by row.
/// `worst` is the largest miss. None if it finds none.
pub(super) fn eliminate(
    rows: &[Line],
    sides: &[Sides],
    rooms: &[f64],
    worst: f64,
    watch: &Watch<'_>,
) -> Result<Option<Values>, Limit> {
    let (unknown_sides, row_sides) = sides.split_at(rooms.len());
    let unknowns = Unknowns::new(rooms, unknown_sides, worst);
    let (equations, slack_rows) = classify(rows, row_sides, worst);

    let Some(saddle) = least_squares(&equations, &unknowns, watch)? else { return Ok(None) };
    let mut refiner = Refiner { equations, moves: vec![RBig::ZERO; rooms.len()], saddle };
    if !refiner.refine(FIRST_GOAL * worst, watch)? {
        return Ok(None);
    }

    let _phase = watch.enter(Phase::ExactSolving);
    let Some(moves) = refiner.finish(&unknowns, watch)? else { return Ok(None) };
    let sizes: Vec<f64> = moves.iter().map(approximate_fraction).collect();
    let are_in_room = sizes.iter().zip(&unknowns.rooms).all(|(size, room)| size.abs() <= room.max(0.0));
    Ok((are_in_room && slack_rows.iter().all(|row| row.allows(&sizes))).then_some(Values(moves)))
}

struct Unknowns {
    /// How far each may move either way.
    rooms: Vec<f64>,
    /// The largest miss.
    worst: f64,
}

impl Unknowns {
    fn new(rooms: &[f64], sides: &[Sides], worst: f64) -> Self {
        let room = |(room, [lower, upper]): (&f64, [f64; 2])| room.min(-lower).min(upper);
        Self { rooms: rooms.iter().zip(sides.iter().map(approximate_sides)).map(room).collect(), worst }
    }

    fn may_move(&self, unknown: usize) -> bool {
        self.rooms[unknown] > LEAST_ROOM * self.worst
    }
}

struct Equation<'a> {
    row: &'a Line,
    /// By how much the row must still move.
    residual: RBig,
}

/// A row with enough slack to be tested only at the end.
struct SlackRow<'a> {
    row: &'a Line,
    allowed: RangeInclusive<f64>,
}

impl SlackRow<'_> {
    fn allows(&self, moves: &[f64]) -> bool {
        self.allowed.contains(&approximate_terms(&self.row.terms).map(|(j, value)| value * moves[j]).sum())
    }
}

fn classify<'a>(rows: &'a [Line], sides: &[Sides], worst: f64) -> (Vec<Equation<'a>>, Vec<SlackRow<'a>>) {
    let near = LEAST_SLACK * worst;
    let mut equations = Vec::new();
    let mut slack_rows = Vec::new();
    for (row, sides) in rows.iter().zip(sides) {
        let [lower, upper] = approximate_sides(sides);
        match sides {
            // A row that is missed moves onto its bound.
            [Some(miss), _] if lower >= 0.0 => equations.push(Equation { row, residual: miss.clone() }),
            [_, Some(miss)] if upper <= 0.0 => equations.push(Equation { row, residual: miss.clone() }),
            // One that is nearly tight stays where it is.
            _ if lower > -near || upper < near => equations.push(Equation { row, residual: RBig::ZERO }),
            _ => slack_rows.push(SlackRow { row, allowed: lower..=upper }),
        }
    }
    (equations, slack_rows)
}

/// Factors the KKT system of: minimize `sum (move / scale)^2` subject to the equations.
fn least_squares(equations: &[Equation<'_>], unknowns: &Unknowns, watch: &Watch<'_>) -> Result<Option<Saddle>, Limit> {
    // First a scale for each unknown, which grows with its room, and then one for each equation.
    let scale = |room: &f64| (room / unknowns.worst).clamp(LEAST_ROOM, AMPLE_ROOM) / AMPLE_ROOM;
    let mut scales: Vec<f64> = unknowns.rooms.iter().map(scale).collect();
    let mut cells = Cells(scales.iter().enumerate().map(|(j, scale)| (j, j, 1e-4 / (scale * scale))).collect());
    for equation in equations {
        let mut scaled_terms = Vec::new();
        for (j, value) in approximate_terms(&equation.row.terms).filter(|&(j, _)| unknowns.may_move(j)) {
            cells.0.push((j, scales.len(), value));
            scaled_terms.push(value * scales[j]);
        }
        scales.push(1.0 / norm(&scaled_terms).max(1e-100));
    }
    Saddle::new(cells, unknowns.rooms.len(), scales, watch)
}

struct Refiner<'a> {
    equations: Vec<Equation<'a>>,
    /// The sum of the steps so far.
    moves: Vec<RBig>,
    saddle: Saddle,
}

impl Refiner<'_> {
    fn residual(&self) -> f64 {
        self.equations.iter().map(|equation| approximate(&equation.residual).abs()).fold(0.0, f64::max)
    }

    /// The first stage. False if the residual stops falling before it is as small as `goal`.
    fn refine(&mut self, goal: f64, watch: &Watch<'_>) -> Result<bool, Limit> {
        let mut residual = self.residual();
        while residual > goal {
            watch.poll()?;
            let step = self.least_squares_step(residual);
            for equation in &mut self.equations {
                equation.residual -= watch.need(step.value_of(&equation.row.terms))?;
            }
            for (total, part) in self.moves.iter_mut().zip(&step.0) {
                *total += part.to_ratio();
            }
            let before = std::mem::replace(&mut residual, self.residual());
            if !(residual < 0.1 * before) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// It is solved for in units of `residual`, which could be too small to square, and then rounded to decimals.
    fn least_squares_step(&mut self, residual: f64) -> Values {
        let mut right_side = vec![0.0; self.moves.len()];
        right_side.extend(self.equations.iter().map(|equation| approximate(&equation.residual) / residual));
        let solution = self.saddle.solve(right_side);
        let step = solution[..self.moves.len()].iter().map(|part| part * residual);
        let grid = Grid::new(step.clone(), STEP_DIGITS);
        let unit = Fraction::from(IBig::ONE).over(&grid.denominator());
        Values(step.map(|part| unit.with_numerator(whole(grid.scaled(part)))).collect())
    }

    /// The second stage, which gives the whole moves.
    fn finish(mut self, unknowns: &Unknowns, watch: &Watch<'_>) -> Result<Option<Vec<Fraction>>, Limit> {
        let mut matrix = Sparse::default();
        for equation in &self.equations {
            let entries = equation.row.terms.entries().iter().map(|(j, value)| (*j as usize, value.clone()));
            matrix.push_line(entries.filter(|&(j, _)| unknowns.may_move(j)));
        }
        let Some(system) = Equations::new(matrix, self.moves.len(), watch)? else { return Ok(None) };
        loop {
            // The matrix holds each row's numerators, so its right side is scaled by the row's denominator.
            let scaled =
                |equation: &Equation<'_>| Fraction::from(&(&equation.residual * equation.row.terms.denominator()));
            let last_step = system.solve(&self.equations.iter().map(scaled).collect::<Vec<_>>(), watch)?;
            let lengths = last_step.iter().map(|(_, part)| approximate_fraction(part).abs() / unknowns.worst);
            let length = lengths.fold(0.0, f64::max);
            if length <= 0.1 * LEAST_ROOM {
                let mut moves: Vec<_> = self.moves.iter().map(Fraction::from).collect();
                for (j, part) in last_step {
                    moves[j] = watch.need(Fraction::combination([(&IBig::ONE, &moves[j]), (&IBig::ONE, &part)]))?;
                }
                return Ok(Some(moves));
            }
            // The last step shrinks in proportion to the residual.
            let goal = 1e-9 * self.residual() / length;
            if !(goal > SMALLEST_GOAL) || !self.refine(goal, watch)? {
                return Ok(None);
            }
        }
    }
}
