//! Sorts a model's quadratic constraints and cones by what can be done with them.

use optverify_proof::{Conic, Convex, Kernel, Model, Nonlinear, Premise};
use optverify_sparse::Sparse;

use super::{
    ldl::norm,
    quadric::{Quadric, Root},
    semidefinite::{Obstacle, show_convex},
};
use crate::{
    number::{approximate, approximate_entry, approximate_terms},
    program::{side_of, sides_of},
    relaxation::{Relaxation, Sides},
    statistics::Phase,
    watch::{Limit, Watch},
};

/// A singular form gets its root with a diagonal that is longer by the least of these shares that will do.
const STRETCHES: [f64; 4] = [0.0, 1e-14, 1e-11, 1e-7];

/// A variable that only one quadratic constraint has, which it can therefore always meet: a quadratic objective's value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Defined {
    pub variable: usize,
    /// Its coefficient in the quadric.
    pub coefficient: f64,
}

impl Defined {
    /// The multiple of the quadric that takes the variable's place in these costs.
    pub fn price(self, costs: &[f64]) -> f64 {
        -costs[self.variable] / self.coefficient
    }
}

/// A side of a quadratic constraint that is convex.
pub(crate) struct Bowl {
    pub quadric: Quadric,
    pub convex: Convex,
    pub defined: Option<Defined>,
    /// Empty if it defines a variable.
    pub(super) root: Root,
}

/// In floating point, the first row is at least the norm of the others.
pub(crate) struct Cone {
    pub conic: Conic,
    pub rows: Sparse,
    pub offsets: Vec<f64>,
    /// Whether `t` and `v` differ. The first two rows are then half their sum and half their difference.
    pub is_rotated: bool,
    pub has_constants: bool,
}

#[derive(Default)]
pub(crate) struct Shapes {
    pub bowls: Vec<Bowl>,
    pub cones: Vec<Cone>,
    /// The sides that the relaxation leaves out, and the definitions that are not convex.
    pub ridges: Vec<Quadric>,
    pub saddles: Vec<(Quadric, Defined)>,
    /// For each variable that is defined, the side that defines it.
    pub definitions: Vec<(Premise, usize)>,
    /// By the number of the constraint.
    pub obstacles: Vec<(u32, Obstacle)>,
}

/// By how much the first exceeds the norm of the others.
pub(super) fn margin(values: &[f64]) -> f64 {
    values[0] - norm(&values[1..])
}

impl Cone {
    /// Without its constants, it is the cone of its rays.
    pub(super) fn new(conic: Conic, has_constants: bool) -> Self {
        let ([t, v], arguments) = conic.expressions().split_first_chunk().expect("a cone has two factors");
        let is_rotated = t.terms != v.terms;
        let mut rows = Sparse::default();
        let mut offsets = Vec::new();
        let sums = match is_rotated {
            true => vec![vec![(t, 0.5), (v, 0.5)], vec![(t, 0.5), (v, -0.5)]],
            false => vec![vec![(t, 1.0)]],
        };
        let scaled = arguments.iter().zip(conic.weights()).map(|(u, weight)| vec![(u, approximate(weight).sqrt())]);
        for sum in sums.into_iter().chain(scaled) {
            let terms =
                sum.iter().flat_map(|&(part, by)| approximate_terms(&part.terms).map(move |(j, a)| (j, by * a)));
            rows.push_line(terms);
            offsets.push(sum.iter().filter(|_| has_constants).map(|(part, by)| by * approximate(&part.offset)).sum());
        }
        Self { conic, rows, offsets, is_rotated, has_constants }
    }

    pub fn at(&self, x: &[f64]) -> Vec<f64> {
        self.offsets.iter().enumerate().map(|(row, offset)| offset + self.rows.line(row).times(x)).collect()
    }

    /// From multipliers of the rows to those of the checker's expressions.
    pub(super) fn multipliers(&self, weights: &[f64]) -> Vec<f64> {
        let (tilt, rest) = if self.is_rotated { (weights[1], &weights[2..]) } else { (0.0, &weights[1..]) };
        let arguments = rest.iter().zip(self.conic.weights()).map(|(by, weight)| by * approximate(weight).sqrt());
        [(weights[0] + tilt) / 2.0, (weights[0] - tilt) / 2.0].into_iter().chain(arguments).collect()
    }
}

/// By variable, how often the model uses it outside the cost.
fn count_uses(model: &Model) -> Vec<usize> {
    let mut uses: Vec<usize> = model.is_integer.iter().map(|&is_integer| usize::from(is_integer)).collect();
    let mut vectors: Vec<_> = model
        .lines
        .iter()
        .filter(|line| line.lower.is_some() || line.upper.is_some())
        .map(|line| &*line.terms)
        .collect();
    for constraint in &model.nonlinear {
        match constraint {
            Nonlinear::Quadratic { form, line } => {
                vectors.extend(form.rows().iter().map(|row| &row.1).chain([&*line.terms]))
            }
            Nonlinear::Cone { bound, arguments } => {
                vectors.extend(arguments.iter().chain([bound]).map(|part| &*part.terms))
            }
            Nonlinear::Set { members, .. } => vectors.extend(members.iter().map(|member| &*member.terms)),
            Nonlinear::Indicator { variable, line, .. } => {
                uses[*variable as usize] += 1;
                vectors.push(&line.terms);
            }
        }
    }
    vectors.iter().flat_map(|vector| vector.entries()).for_each(|(j, _)| uses[*j as usize] += 1);
    uses
}

impl Shapes {
    /// `lp` has the signs of the variables, and the cost that is sought.
    pub fn of(kernel: &mut Kernel<'_>, lp: &Relaxation, watch: &Watch<'_>) -> Result<Self, Limit> {
        let _phase = watch.enter(Phase::Convexity);
        let model = kernel.model();
        let mut shapes = Self::default();
        let uses = count_uses(model);
        for (number, constraint) in model.numbered() {
            watch.poll()?;
            match constraint {
                Nonlinear::Cone { .. } => shapes.cones.push(Cone::new(watch.need(kernel.cone(number))?, true)),
                Nonlinear::Quadratic { form, line } => {
                    let sides = sides_of(number as usize).into_iter().filter_map(|side| Quadric::new(side, form, line));
                    let is_crossed = line.lower.as_ref().zip(line.upper.as_ref()).is_some_and(|(low, high)| low > high);
                    shapes.add_quadratic(kernel, sides.collect(), (lp, |j| uses[j] == 1 && !is_crossed), watch)?;
                }
                Nonlinear::Indicator { variable, .. } if !model.is_integer[*variable as usize] => {
                    shapes.obstacles.push((number, Obstacle::ContinuousIndicator));
                }
                _ => {}
            }
        }
        shapes.obstacles.dedup_by_key(|&mut (number, _)| number);
        Ok(shapes)
    }

    fn add_quadratic(
        &mut self,
        kernel: &mut Kernel<'_>,
        mut sides: Vec<Quadric>,
        (lp, is_alone): (&Relaxation, impl Fn(usize) -> bool),
        watch: &Watch<'_>,
    ) -> Result<(), Limit> {
        let definition = |quadric: &Quadric| {
            let own = quadric.linear.iter().find(|&&(j, _)| is_alone(j));
            own.map(|&(variable, coefficient)| Defined { variable, coefficient })
        };
        let is_pressed = |defined: &Defined| defined.price(&lp.program.costs) >= 0.0;
        if let Some((place, defined)) =
            sides.iter().enumerate().find_map(|(place, side)| Some((place, definition(side).filter(is_pressed)?)))
        {
            let quadric = sides.swap_remove(place);
            self.definitions.push((quadric.side, defined.variable));
            if approximate_entry(&lp.program.cost, defined.variable as u32) == 0.0 {
                return Ok(());
            }
            match show_convex(kernel, &quadric, watch)? {
                Ok(convex) => self.bowls.push(Bowl { quadric, convex, defined: Some(defined), root: Root::default() }),
                Err(obstacle) => {
                    self.obstacles.push((quadric.side.line, obstacle));
                    self.saddles.push((quadric, defined));
                }
            }
            return Ok(());
        }
        sides.into_iter().try_for_each(|quadric| self.add_side(kernel, quadric, lp, watch))
    }

    fn add_side(
        &mut self,
        kernel: &mut Kernel<'_>,
        quadric: Quadric,
        lp: &Relaxation,
        watch: &Watch<'_>,
    ) -> Result<(), Limit> {
        let squares = quadric.exact(kernel.model()).0.as_squares(!quadric.side.is_upper);
        let signs = squares.map(|squares| squares.factors.map(|j| lp.fact(side_of(j as usize, false))));
        if let Some([Some(first), Some(second)]) = signs
            && let Ok(conic) = kernel.spelled_cone(quadric.side, [first, second])
        {
            self.cones.push(Cone::new(conic, true));
            return Ok(());
        }
        let obstacle = match show_convex(kernel, &quadric, watch)? {
            Ok(convex) => {
                let places: Vec<usize> = (0..quadric.variables.len()).collect();
                for stretch in STRETCHES {
                    if let Some(root) = quadric.root(&places, 1.0 + stretch, watch)? {
                        self.bowls.push(Bowl { quadric, convex, defined: None, root });
                        return Ok(());
                    }
                }
                Obstacle::NotShownConvex
            }
            Err(obstacle) => obstacle,
        };
        self.obstacles.push((quadric.side.line, obstacle));
        self.ridges.push(quadric);
        Ok(())
    }

    /// Whether there is any convex curve.
    pub fn has_curves(&self) -> bool {
        !self.bowls.is_empty() || !self.cones.is_empty()
    }

    pub fn is_convex(&self) -> bool {
        self.ridges.is_empty() && self.saddles.is_empty()
    }
}
