//! The model whose optimum is the least repair: each side that may move gets a slack, and the slacks' sum is minimized.

use std::rc::Rc;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use optverify_proof::{Line, Model as ExactModel, Premise, Vector};
use optverify_search::{Limit, Watch};

const LINES_PER_POLL: usize = 256;

pub(super) struct Elastic {
    /// The slacks follow the other variables.
    pub model: ExactModel,
    /// For each slack, the side that it loosens.
    pub sides: Vec<Premise>,
}

fn vector(entries: Vec<(u32, IBig)>, denominator: UBig) -> Rc<Vector> {
    Rc::new(Vector::new(entries, denominator).expect("each slack is a new variable"))
}

/// The line with only these sides, each with its slack.
fn stretched(line: &Line, slacks: &[(u32, Premise)]) -> Line {
    let one = line.terms.denominator();
    let has = |is_upper| slacks.iter().any(|(_, side)| side.is_upper == is_upper);
    let added = slacks.iter().map(|&(slack, side)| (slack, if side.is_upper { -one } else { one.clone().into() }));
    Line {
        terms: vector(line.terms.entries().iter().cloned().chain(added).collect(), one.clone()),
        lower: line.lower.clone().filter(|_| has(false)),
        upper: line.upper.clone().filter(|_| has(true)),
    }
}

/// `movable` are the numbers of lines, in order.
pub(super) fn stretch(base: &ExactModel, movable: &[u32], watch: &Watch<'_>) -> Result<Elastic, Limit> {
    let width = base.variables();
    let sides: Vec<_> = base.premises().filter(|side| movable.binary_search(&side.line).is_ok()).collect();
    let slacks: Vec<_> = (width as u32..).zip(sides.iter().copied()).collect();
    let mut lines = base.lines.clone();
    let mut added_rows = Vec::new();
    for (count, own) in slacks.chunk_by(|a, b| a.1.line == b.1.line).enumerate() {
        if count.is_multiple_of(LINES_PER_POLL) {
            watch.poll()?;
        }
        let number = own[0].1.line as usize;
        let line = &base.lines[own[0].1.line as usize];
        // Sides that cross have no room between them for one activity.
        let is_crossed = own.len() == 2 && line.lower > line.upper;
        let mut rows = own.chunks(if is_crossed { 1 } else { 2 }).map(|slacks| stretched(line, slacks));
        let free = Line { terms: line.terms.clone(), lower: None, upper: None };
        lines[number] = if number < width { free } else { rows.next().unwrap_or(free) };
        added_rows.extend(rows);
    }
    let at_least_zero = |slack| Line { terms: Rc::new(Vector::unit(slack)), lower: Some(RBig::ZERO), upper: None };
    lines.splice(width..width, slacks.iter().map(|&(slack, _)| at_least_zero(slack)));
    lines.append(&mut added_rows);
    let cost = vector(slacks.iter().map(|&(slack, _)| (slack, IBig::ONE)).collect(), UBig::ONE);
    let is_integer = base.is_integer.iter().copied().chain(slacks.iter().map(|_| false)).collect();
    let model = ExactModel { cost, is_integer, lines, nonlinear: base.nonlinear.clone(), ..ExactModel::default() };
    Ok(Elastic { model, sides })
}
