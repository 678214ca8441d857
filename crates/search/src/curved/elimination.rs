//! Meets many equations exactly with no pivoting, where the unknowns have room to move.
//!
//! The sparsest basis is quick to solve with, but can magnify a residual by many powers of ten. So least-squares steps,
//! which do not, first make the residual smaller by as much.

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

/// In units of the largest miss: a row with less slack than the first is an equation. An unknown with less room than the
/// second stays, and one with less than the third is dearer to move.
const LEAST_SLACK: f64 = 100.0;
const LEAST_ROOM: f64 = 1e-3;
const AMPLE_ROOM: f64 = 1e3;
/// The residual's first goal, against the largest miss, and the least that it is ever brought to.
const FIRST_SHARE: f64 = 1e-30;
const SMALLEST: f64 = 1e-250;

/// By line, the bounds on its move.
pub(super) type Sides = [Option<RBig>; 2];

fn approximate_sides([lower, upper]: &Sides) -> [f64; 2] {
    [lower.as_ref().map_or(f64::NEG_INFINITY, approximate), upper.as_ref().map_or(f64::INFINITY, approximate)]
}

struct Refiner<'a> {
    /// Each with what it still lacks.
    equations: Vec<(&'a Line, RBig)>,
    moves: Vec<RBig>,
    saddle: Saddle,
}

impl Refiner<'_> {
    fn residual(&self) -> f64 {
        self.equations.iter().map(|(_, lack)| approximate(lack).abs()).fold(0.0, f64::max)
    }

    /// False if the residual stops falling before it is so small.
    fn refine(&mut self, goal: f64, watch: &Watch<'_>) -> Result<bool, Limit> {
        while let Some(before) = Some(self.residual()).filter(|&residual| residual > goal) {
            watch.poll()?;
            let lacks = self.equations.iter().map(|(_, lack)| approximate(lack) / before);
            let solution = self.saddle.solve(vec![0.0; self.moves.len()].into_iter().chain(lacks).collect());
            let steps = solution[..self.moves.len()].iter().map(|step| step * before);
            let grid = Grid::new(steps.clone(), 15);
            let unit = Fraction::from(IBig::ONE).over(&grid.denominator());
            let steps = Values(steps.map(|step| unit.with_numerator(whole(grid.scaled(step)))).collect());
            for (line, lack) in &mut self.equations {
                *lack -= watch.need(steps.value_of(&line.terms))?;
            }
            self.moves.iter_mut().zip(&steps.0).for_each(|(total, step)| *total += step.to_ratio());
            if !(self.residual() < 0.1 * before) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Moves that keep each unknown within its room and each line within its sides, which go by unknown and then by row.
/// `worst` is the largest miss. None if it finds none.
pub(super) fn eliminate(
    rows: &[Line],
    sides: &[Sides],
    (rooms, worst): (&[f64], f64),
    watch: &Watch<'_>,
) -> Result<Option<Values>, Limit> {
    let (width, near) = (rooms.len(), LEAST_SLACK * worst);
    let room = |(room, [lower, upper]): (&f64, [f64; 2])| room.min(-lower).min(upper);
    let rooms: Vec<f64> = rooms.iter().zip(sides.iter().map(approximate_sides)).map(room).collect();
    let (mut equations, mut others, mut matrix) = (Vec::new(), Vec::new(), Sparse::default());
    let mut scales: Vec<f64> =
        rooms.iter().map(|room| (room / worst).clamp(LEAST_ROOM, AMPLE_ROOM) / AMPLE_ROOM).collect();
    let mut cells = Cells(scales.iter().enumerate().map(|(j, scale)| (j, j, 1e-4 / (scale * scale))).collect());
    for (row, own) in rows.iter().zip(&sides[width..]) {
        let [lower, upper] = approximate_sides(own);
        let lack = match own {
            [Some(lack), _] if lower >= 0.0 => lack.clone(),
            [_, Some(lack)] if upper <= 0.0 => lack.clone(),
            _ if lower > -near || upper < near => RBig::ZERO,
            _ => {
                others.push((row, lower..=upper));
                continue;
            }
        };
        let terms: Vec<_> = approximate_terms(&row.terms).filter(|&(j, _)| rooms[j] > LEAST_ROOM * worst).collect();
        cells.0.extend(terms.iter().map(|&(j, value)| (j, scales.len(), value)));
        scales.push(1.0 / norm(&terms.iter().map(|&(j, value)| value * scales[j]).collect::<Vec<_>>()).max(1e-100));
        let entries = row.terms.entries().iter().map(|(j, value)| (*j as usize, value.clone()));
        matrix.push_line(entries.filter(|&(j, _)| rooms[j] > LEAST_ROOM * worst));
        equations.push((row, lack));
    }
    let Some(saddle) = Saddle::new(cells, width, scales, watch)? else { return Ok(None) };
    let (mut refiner, mut goal) = (Refiner { equations, moves: vec![RBig::ZERO; width], saddle }, FIRST_SHARE * worst);
    if !refiner.refine(goal, watch)? {
        return Ok(None);
    }
    let _phase = watch.enter(Phase::ExactSolving);
    let Some(system) = Equations::new(matrix, width, watch)? else { return Ok(None) };
    loop {
        let scaled = |(line, lack): &(&Line, RBig)| Fraction::from(&(lack * line.terms.denominator()));
        let last = system.solve(&refiner.equations.iter().map(scaled).collect::<Vec<_>>(), watch)?;
        let excess = last.iter().map(|(_, step)| approximate_fraction(step).abs() / worst).fold(0.0, f64::max);
        if excess <= 0.1 * LEAST_ROOM {
            let (mut moves, one) = (refiner.moves.iter().map(Fraction::from).collect::<Vec<_>>(), IBig::ONE);
            for (j, step) in last {
                moves[j] = watch.need(Fraction::combination([(&one, &moves[j]), (&one, &step)]))?;
            }
            let sizes: Vec<f64> = moves.iter().map(approximate_fraction).collect();
            let change = |row: &Line| approximate_terms(&row.terms).map(|(j, value)| value * sizes[j]).sum::<f64>();
            let fits = sizes.iter().zip(&rooms).all(|(size, room)| size.abs() <= room.max(0.0));
            return Ok(
                (fits && others.iter().all(|(row, range)| range.contains(&change(row)))).then_some(Values(moves))
            );
        }
        goal = 1e-9 * refiner.residual() / excess;
        if !(goal > SMALLEST) || !refiner.refine(goal, watch)? {
            return Ok(None);
        }
    }
}
