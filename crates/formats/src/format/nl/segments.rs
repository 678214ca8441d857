//! The segments of an NL file. They come in any order, so the model is put together at the end.

use std::collections::BTreeMap;

use optverify_decimal::Decimal;

use super::{expression::Expressions, header::Header, lines::Lines, names::Names};
use crate::{
    model::{Algebraic, Allowance, FREE, Model, Operator, OrderedSet, Polynomial, Setting, Variable},
    text::{Problem, quoted, split_first},
};

/// Suffixes that guide a solver and are no part of the model.
const HINTS: [&str; 7] = ["priority", "direction", "sstatus", "scaling_factor", "lazy", "ipopt_zL_in", "ipopt_zU_in"];

/// A constraint or the objective: its expression, with the place of that, and its linear terms.
#[derive(Clone, Default)]
struct Body<'a> {
    place: Option<&'a str>,
    function: Polynomial,
}

pub(super) struct Segments<'a> {
    lines: Lines<'a>,
    header: Header,
    names: Vec<String>,
    model: Algebraic<'a>,
    expressions: Expressions,
    /// The constraints, and then the objective.
    bodies: Vec<Body<'a>>,
    maximize: bool,
    ranges: Option<Vec<(f64, f64)>>,
    has_bounds: bool,
    logicals: usize,
    nonzeros: [usize; 2],
    /// By variable, the suffixes `sosno` and `ref`.
    set_numbers: BTreeMap<u32, f64>,
    weights: BTreeMap<u32, f64>,
    warnings: Vec<Problem>,
}

impl<'a> Segments<'a> {
    pub fn read(lines: Lines<'a>, header: Header, names: Names, setting: Setting<'_>) -> Result<Self, Problem> {
        let text = lines.text;
        let mut model = Algebraic::new(setting);
        model.variables = names.variables.into_iter().map(Variable::free).collect();
        header
            .integers
            .iter()
            .chain([&header.binaries])
            .cloned()
            .flatten()
            .for_each(|column| model.variables[column].is_integer = true);
        header.binaries.clone().for_each(|column| model.variables[column].restrict((0.0, 1.0)));
        let mut all = Self {
            expressions: Expressions::new(header.variables, text.content.len()),
            bodies: vec![Body::default(); header.constraints + header.objectives],
            names: names.constraints,
            maximize: false,
            ranges: (header.constraints == 0).then(Vec::new),
            has_bounds: header.variables == 0,
            logicals: 0,
            nonzeros: [0, 0],
            set_numbers: BTreeMap::new(),
            weights: BTreeMap::new(),
            warnings: Vec::new(),
            lines,
            header,
            model,
        };
        while let Some(line) = all.lines.next() {
            (setting.progress)(text.offset(line));
            all.segment(line)?;
        }
        Ok(all)
    }

    fn problem(&self, place: &str, cause: impl Into<String>) -> Problem {
        self.lines.text.problem(place, cause)
    }

    fn body(&self, kind: &str, word: &str) -> Result<usize, Problem> {
        match kind {
            "C" | "J" => self.lines.index(word, self.header.constraints, "constraint"),
            _ => Ok(self.header.constraints + self.lines.index(word, self.header.objectives, "objective")?),
        }
    }

    fn add(&mut self, index: usize, terms: Polynomial) {
        let function = &mut self.bodies[index].function;
        *function = std::mem::take(function).plus(terms);
    }

    fn segment(&mut self, line: &'a str) -> Result<(), Problem> {
        let (kind, rest) = line.split_at_checked(1).unwrap_or_default();
        let (first, second) = split_first(rest.trim_start());
        match kind {
            "C" | "O" => {
                let index = self.body(kind, first)?;
                if self.bodies[index].place.replace(line).is_some() {
                    return Err(self.problem(line, "this segment is given twice"));
                }
                if kind == "O" {
                    self.maximize = self.lines.index(second, 2, "sense")? == 1;
                }
                let function = self.expressions.read(&mut self.lines, &mut self.model)?;
                self.add(index, function);
            }
            "J" | "G" => {
                let index = self.body(kind, first)?;
                let terms = self.linear_terms(second)?;
                self.nonzeros[usize::from(kind == "G")] += self.lines.count::<usize>(second)?;
                self.add(index, terms);
            }
            "V" => {
                let index = self.lines.count::<usize>(first)?;
                let terms = self.linear_terms(split_first(second).0)?;
                let function = terms.plus(self.expressions.read(&mut self.lines, &mut self.model)?).merged();
                if index < self.header.variables || self.expressions.defined.insert(index, function).is_some() {
                    return Err(self.problem(line, "a variable has this index already"));
                }
            }
            "L" => {
                let index =
                    self.header.constraints + self.lines.index(first, self.header.logicals, "logical constraint")?;
                self.expressions.read_implication(&self.names[index], &mut self.lines, &mut self.model)?;
                self.logicals += 1;
            }
            "r" => self.ranges = Some((0..self.header.constraints).map(|_| self.range()).collect::<Result<_, _>>()?),
            "b" => {
                for column in 0..self.header.variables {
                    let bounds = self.range()?;
                    self.model.variables[column].restrict(bounds);
                }
                self.has_bounds = true;
            }
            // Starting values, and the columns' lengths.
            "x" | "d" | "k" => (0..self.lines.count::<usize>(first)?).try_for_each(|_| self.lines.need().map(drop))?,
            "S" => self.suffix(line, rest)?,
            "F" => return Err(self.problem(line, "an imported function cannot be expressed")),
            _ => return Err(self.problem(line, format!("{} starts no segment of an NL file", quoted(line)))),
        }
        Ok(())
    }

    fn number(&mut self, word: &'a str) -> Result<f64, Problem> {
        self.model.finite(word).map_err(|cause| self.lines.text.problem(word, cause))
    }

    fn linear_terms(&mut self, count: &str) -> Result<Polynomial, Problem> {
        let mut terms = Polynomial::default();
        for _ in 0..self.lines.count::<usize>(count)? {
            let [index, value] = self.lines.need().and_then(|line| self.lines.words(line))?;
            let value = self.number(value)?;
            let variable = self.expressions.variable(index, &self.lines)?;
            match variable.as_variable() {
                Some(column) => terms.linear.push((column, Decimal::of(value))),
                None => {
                    let operands = vec![variable, Polynomial::number(value)];
                    let mut allowance = Allowance::for_text(self.lines.text.content.len());
                    let scaled = Polynomial::apply(Operator::Product, operands, &mut allowance);
                    terms = terms.plus(scaled.map_err(|cause| self.problem(index, cause))?);
                }
            }
        }
        Ok(terms)
    }

    fn range(&mut self) -> Result<(f64, f64), Problem> {
        let line = self.lines.need()?;
        let text = self.lines.text;
        let mut side = |word| self.model.bound(word).map_err(|cause| text.problem(line, cause));
        Ok(match line.split_ascii_whitespace().take(4).collect::<Vec<_>>()[..] {
            ["0", lower, upper] => (side(lower)?, side(upper)?),
            ["1", upper] => (FREE.0, side(upper)?),
            ["2", lower] => (side(lower)?, FREE.1),
            ["3"] => FREE,
            ["4", value] => side(value).map(|value| (value, value))?,
            ["5", ..] => return Err(text.problem(line, "a complementarity constraint cannot be expressed")),
            _ => return Err(text.problem(line, "expected a kind of bound from 0 to 4, and its values")),
        })
    }

    fn suffix(&mut self, line: &'a str, rest: &'a str) -> Result<(), Problem> {
        let [kind, count, name] = self.lines.words(rest)?;
        if matches!(name, "sos" | "sosref") {
            let cause = "AMPL's suffixes `sos` and `sosref` stand for the sets of a piecewise-linear term, which \
                         optverify does not read: have the solver write the model in MPS or LP format";
            return Err(self.problem(line, cause));
        }
        let is_of_sets = self.lines.count::<u32>(kind)? & 3 == 0 && matches!(name, "sosno" | "ref");
        if !is_of_sets && !HINTS.contains(&name) {
            self.warnings.push(
                self.problem(
                    line,
                    format!("the suffix {} is taken for no part of the model, and ignored", quoted(name)),
                ),
            );
        }
        for _ in 0..self.lines.count::<usize>(count)? {
            let [index, value] = self.lines.need().and_then(|line| self.lines.words(line))?;
            if is_of_sets {
                let column = self.lines.index(index, self.header.variables, "variable")? as u32;
                let value = self.number(value)?;
                if name == "ref" { &mut self.weights } else { &mut self.set_numbers }.insert(column, value);
            }
        }
        Ok(())
    }

    /// Variables with one `sosno` make a set, which is of type 2 if that is negative.
    fn add_sets(&mut self) {
        let mut sets = BTreeMap::<i64, Vec<_>>::new();
        for (&column, &number) in self.set_numbers.iter().filter(|&(_, &number)| number != 0.0) {
            sets.entry(number as i64)
                .or_default()
                .push((column, Some(self.weights.get(&column).copied().unwrap_or(0.0))));
        }
        for (number, mut members) in sets {
            // Only a set of type 2 has an order, and one of type 1 often has no weights.
            members.iter_mut().filter(|_| number > 0).for_each(|(_, weight)| *weight = None);
            self.model.sets.push(OrderedSet { name: format!("sosno {number}"), is_type_two: number < 0, members });
        }
    }

    pub fn into_model(mut self) -> Result<(Model, Vec<Problem>), Problem> {
        let ranges = self.ranges.take().ok_or_else(|| self.lines.truncated("the bounds of its constraints"))?;
        if !self.has_bounds || self.logicals != self.header.logicals {
            return Err(self.lines.truncated("the bounds of its variables, or its logical constraints"));
        }
        if self.nonzeros != self.header.nonzeros {
            let found = self.nonzeros.iter().sum::<usize>();
            let stated = self.header.nonzeros.iter().sum::<usize>();
            return Err(self.lines.text.problem_at_end(format!(
                "the file is truncated or damaged: it has {found} linear terms, and its header counts {stated}"
            )));
        }
        self.add_sets();
        let mut rows = self.names.into_iter().zip(ranges);
        let mut is_quadratic = Vec::new();
        for Body { place, function } in self.bodies {
            let place = place.ok_or_else(|| self.lines.truncated("the expression of each constraint and objective"))?;
            match rows.next() {
                Some((name, bounds)) => is_quadratic.push(self.model.add_constraint(name, function, bounds, place)),
                None => self.model.set_objective(self.maximize, function, place),
            }
        }
        let mut model = self.model.into_model(self.lines.text)?;
        model.quadratic_order = is_quadratic;
        Ok((model, self.warnings))
    }
}
