//! What the separators know of the point that they are to cut off.

use optverify_sparse::Sparse;

use crate::program::Program;

pub(super) const NEAR: f64 = 1e-6;

/// A row of two terms, which bounds a continuous variable by a multiple of an integer.
#[derive(Clone, Copy, Debug)]
pub(super) struct VariableBound {
    pub row: usize,
    /// The continuous variable's coefficient there, and its distance from the bound.
    pub entry: f64,
    pub distance: f64,
}

/// A sparse sum.
pub(super) struct Sums {
    values: Vec<f64>,
    indices: Vec<usize>,
}

impl Sums {
    pub fn new(size: usize) -> Self {
        Self { values: vec![0.0; size], indices: Vec::new() }
    }

    #[inline(always)]
    pub fn add(&mut self, index: usize, value: f64) {
        if self.values[index] == 0.0 {
            self.indices.push(index);
        }
        self.values[index] += value;
    }

    /// The entries above this magnitude. It is left empty.
    pub fn take(&mut self, negligible: f64) -> Vec<(usize, f64)> {
        let entries = self.indices.drain(..).map(|index| (index, std::mem::take(&mut self.values[index])));
        entries.filter(|(_, value)| value.abs() > negligible).collect()
    }
}

pub(super) struct Site {
    /// The number of variables.
    pub width: usize,
    /// By line.
    pub values: Vec<f64>,
    pub bounds: Vec<(f64, f64)>,
    pub is_integral: Vec<bool>,
    /// What a line weighs in the squared norm of a cut.
    pub squares: Vec<f64>,
    /// By variable, the nearest: from below, and from above.
    pub variable_bounds: Vec<[Option<VariableBound>; 2]>,
    pub columns: Sparse,
    /// The rows from here on are cuts.
    pub model_rows: usize,
}

impl Site {
    pub fn new(program: &Program, is_integer: &[bool], model_rows: usize) -> Self {
        let lines = 0..program.lines();
        let simplex = &program.simplex;
        let square = |row: usize| program.rows.line(row).iter().map(|(_, value)| value * value).sum();
        let mut site = Self {
            width: program.width,
            values: lines.clone().map(|line| simplex.value(line)).collect(),
            bounds: lines.clone().map(|line| simplex.bounds(line)).collect(),
            is_integral: lines.clone().map(|line| program.terms(line).is_integral(is_integer)).collect(),
            squares: lines.map(|line| line.checked_sub(program.width).map_or(1.0, square)).collect(),
            variable_bounds: vec![[None; 2]; program.width],
            columns: program.rows.transposed(program.width),
            model_rows,
        };
        for row in 0..program.rows.lines() {
            let mut free = program.rows.line(row).iter().filter(|&(j, _)| site.bounds[j].0 < site.bounds[j].1);
            match (free.next(), free.next(), free.next()) {
                (Some(a), Some(b), None) if is_integer[a.0] != is_integer[b.0] => {
                    drop(free);
                    site.add_variable_bound(row, if is_integer[a.0] { b } else { a });
                }
                _ => {}
            }
        }
        site
    }

    fn add_variable_bound(&mut self, row: usize, (variable, entry): (usize, f64)) {
        let line = self.width + row;
        let (lower, upper) = self.bounds[line];
        let value = self.values[line];
        self.squares[line] = entry * entry;
        for (is_upper, slack) in [(false, value - lower), (true, upper - value)] {
            let known = &mut self.variable_bounds[variable][usize::from(is_upper == (entry > 0.0))];
            let distance = slack.max(0.0) / entry.abs();
            // Of equally near ones the later wins, since it is a tightened form.
            if distance.is_finite() && known.is_none_or(|known| distance <= known.distance + 1e-9) {
                *known = Some(VariableBound { row, entry, distance });
            }
        }
    }

    /// From its lower bound, and from its upper one.
    pub fn distances(&self, line: usize) -> [f64; 2] {
        [(self.values[line] - self.bounds[line].0).max(0.0), (self.bounds[line].1 - self.values[line]).max(0.0)]
    }

    /// From the nearest of its bounds, variable ones included.
    pub fn distance(&self, line: usize) -> f64 {
        let variable = self.variable_bounds.get(line).into_iter().flatten().flatten().map(|bound| bound.distance);
        variable.chain(self.distances(line)).fold(f64::INFINITY, f64::min)
    }

    pub fn fraction(&self, line: usize) -> f64 {
        (self.values[line] - self.values[line].round()).abs()
    }
}
