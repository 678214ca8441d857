//! A certificate's sections before its steps: its own statement of the model, its claim, and its points.

use std::rc::Rc;

use dashu_ratio::RBig;
use foldhash::HashMap;

use super::{
    matching::Tightest,
    words::{Error, Trouble, Words, shown},
};
use crate::{
    constraint::{Constraint, Sense},
    fact::Fact,
    fault::Fault,
    fraction::Values,
    guard,
    kernel::Kernel,
    vector::{Vector, over_one_denominator},
};

/// What a fact takes beside its numbers, and what a term takes beside its digits.
const FACT_BYTES: u64 = 320;
const TERM_BYTES: u64 = 32;
/// Comparing two left sides cannot be stopped halfway, so this bounds its cost, in machine words squared.
const MAX_COMPARISON: u64 = 1 << 28;

pub(super) fn bytes_of(fact: &Fact) -> u64 {
    let grounds = (fact.0.grounds.assumptions.len() + fact.0.grounds.premises.len()) as u64;
    let side = guard::words(fact.side.numerator()) + guard::words(fact.side.denominator());
    let numbers = fact.terms.words() + guard::words(fact.terms.denominator()) + side;
    // The allocator rounds up, and a long number has room to grow.
    FACT_BYTES + TERM_BYTES * fact.terms.entries().len() as u64 + 8 * grounds + 11 * numbers
}

/// The names of a model's variables and then its rows, by line. Any may be empty.
pub type Names<'a> = &'a dyn Fn(usize) -> &'a str;

/// What a certificate sets out to prove, in terms of the model's cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    Infeasible,
    /// No point costs less than `bound`, and some point costs no more than `attained`. None claims nothing.
    Range {
        bound: Option<RBig>,
        attained: Option<RBig>,
    },
}

pub(super) struct Problem {
    /// The model's index for each of the certificate's variables.
    pub columns: Vec<u32>,
    pub objective: Rc<Vector>,
    pub claim: Claim,
    /// The claim's bound, on the certificate's own objective.
    pub bound: Option<Constraint>,
}

/// The facts that the steps start from.
pub(super) struct Given {
    pub constraints: Vec<Fact>,
    /// By variable: the lower bound, then the upper.
    pub bounds: Vec<[Option<Fact>; 2]>,
    /// What stays in use to the end: the constraints, and the best point.
    pub bytes: u64,
}

fn describe(names: Names<'_>, variables: usize, line: usize) -> String {
    let (noun, number) = line.checked_sub(variables).map_or(("variable", line), |row| ("constraint", row));
    if names(line).is_empty() {
        format!("{noun} number {number}")
    } else {
        format!("{noun} {}", shown(names(line).as_bytes()))
    }
}

/// By name, with or without SCIP's prefix, and else by position.
fn columns(count: usize, names: Names<'_>, words: &mut Words<'_>) -> Result<Vec<u32>, Error> {
    words.keyword("VAR")?;
    let (stated, known): (_, HashMap<&[u8], u32>) =
        (words.count()?, (0..count).map(|index| (names(index).as_bytes(), index as u32)).collect());
    let mut plain = Vec::new();
    let mut prefixed = Vec::new();
    let mut stranger = None;
    for _ in 0..stated {
        let name = words.name()?;
        let found = [name, name.strip_prefix(b"t_").unwrap_or(name)].map(|name| known.get(name).copied());
        stranger = stranger.or_else(|| (found == [None, None]).then(|| shown(name)));
        if plain.len() <= count {
            plain.push(found[0]);
            prefixed.push(found[1]);
        }
    }
    let by_name = [plain, prefixed].into_iter().find_map(|found| found.into_iter().collect::<Option<Vec<u32>>>());
    let columns = by_name.unwrap_or_else(|| (0..stated.min(count as u64) as u32).collect());
    let mut is_seen = vec![false; count];
    columns.iter().for_each(|&column| is_seen[column as usize] = true);
    let missing = is_seen.iter().position(|is_seen| !is_seen);
    if missing.is_none() && stated == count as u64 {
        return Ok(columns);
    }
    let first = stranger
        .map(|name| format!("; the model has no {name}"))
        .or(missing.map(|line| format!("; it lacks {}", describe(names, count, line))));
    Err(words.error(
        Trouble::Mismatch,
        format!("the certificate has {stated} variables and the model {count}{}", first.unwrap_or_default()),
    ))
}

/// The constraint as doubles would hold it, and the first number that this changes. None if it changes none.
fn as_stored(constraint: &Constraint, stored: &dyn Fn(&RBig) -> RBig) -> Option<(Constraint, RBig)> {
    let mut numbers = constraint.terms.fractions().map(|(_, value)| value).chain([constraint.side.clone()]);
    let changed = numbers.find(|number| stored(number) != *number)?;
    let entry = |(index, value)| {
        let (numerator, denominator) = stored(&value).into_parts();
        (index, numerator, denominator)
    };
    let terms = Rc::new(Vector::of_fractions(constraint.terms.fractions().map(entry).collect()).ok()?);
    Some((Constraint { terms, sense: constraint.sense, side: stored(&constraint.side) }, changed))
}

/// `lost` is from [`as_stored`], where that form does match the model.
fn mismatch(words: &Words<'_>, message: String, lost: Option<(Constraint, RBig)>) -> Error {
    match lost {
        None => words.error(Trouble::Mismatch, message),
        Some((_, number)) => {
            let number = shown(number.to_string().as_bytes());
            words.error(Trouble::LostDigits, format!("{message}, but only because a double cannot hold {number}"))
        }
    }
}

impl Problem {
    /// Up to and with the claim.
    pub fn read(
        kernel: &mut Kernel<'_>,
        names: Names<'_>,
        stored: &dyn Fn(&RBig) -> RBig,
        words: &mut Words<'_>,
    ) -> Result<(Self, Given), Error> {
        let model = kernel.model();
        let count = kernel.model().variables();
        words.version()?;
        let columns = columns(count, names, words)?;
        let mut problem = Self { columns, objective: Rc::default(), claim: Claim::Infeasible, bound: None };
        let tightest = Tightest::new(kernel);
        let mut is_integer = vec![false; count];
        words.keyword("INT")?;
        for _ in 0..words.count()? {
            let column = problem.column(words)? as usize;
            if !model.is_integer[column] {
                return Err(words.error(
                    Trouble::Mismatch,
                    format!(
                        "{} is an integer in the certificate, but not in the model",
                        describe(names, count, column)
                    ),
                ));
            }
            is_integer[column] = true;
        }
        kernel.keep_integers(&is_integer);

        words.keyword("OBJ")?;
        let bounding = match words.next()? {
            b"min" => Sense::AtLeast,
            b"max" => Sense::AtMost,
            _ => return Err(words.expected("`min` or `max`")),
        };
        problem.objective = problem.vector(words)?;
        // The cost is this times the objective.
        let factor_of = |objective: &Vector| match model.cost.multiple_of(objective)? {
            _ if model.cost.is_empty() => Some(RBig::from(if bounding == Sense::AtLeast { 1 } else { -1 })),
            factor => (bounding.times(factor < RBig::ZERO) == Sense::AtLeast).then_some(factor),
        };
        let Some(factor) = factor_of(&problem.objective) else {
            let whole = Constraint { terms: problem.objective.clone(), sense: bounding, side: RBig::ZERO };
            let lost = as_stored(&whole, stored).filter(|(near, _)| factor_of(&near.terms).is_some());
            let message = "the certificate's objective is no multiple of the model's in the same direction";
            return Err(mismatch(words, message.into(), lost));
        };

        words.keyword("CON")?;
        let (stated, _) = (words.count()?, words.count()?);
        let mut constraints = Vec::new();
        let mut bytes = 0;
        for number in 0..stated {
            let name = shown(words.name()?);
            let constraint = problem.constraint(words)?;
            let Some(fact) = tightest.imply(kernel, constraint.clone()) else {
                words.guard.poll().map_err(|fault| words.stopped(&fault))?;
                let lost =
                    as_stored(&constraint, stored).filter(|(near, _)| tightest.imply(kernel, near.clone()).is_some());
                let message = format!("constraint {number}, {name}, is not implied by any bound or row of the model");
                return Err(mismatch(words, message, lost));
            };
            bytes += bytes_of(&fact);
            words.guard.keep(bytes);
            constraints.push(fact);
        }
        let bounds = (0..count as u32)
            .map(|index| {
                [Sense::AtLeast, Sense::AtMost].map(|sense| tightest.derive(kernel, &Vector::unit(index), sense, None))
            })
            .collect();

        // A bound that is missing because the work was stopped must not be blamed on a step.
        words.guard.poll().map_err(|fault| words.stopped(&fault))?;
        problem.read_claim(words, bounding, &factor)?;
        Ok((problem, Given { constraints, bounds, bytes }))
    }

    fn read_claim(&mut self, words: &mut Words<'_>, sense: Sense, factor: &RBig) -> Result<(), Error> {
        words.keyword("RTP")?;
        match words.next()? {
            b"infeas" => return Ok(()),
            b"range" => {}
            _ => return Err(words.expected("`infeas` or `range`")),
        }
        let lower = words.number_or(&[b"-inf"])?;
        let upper = words.number_or(&[b"inf", b"+inf"])?;
        let (bound, attained) = if sense == Sense::AtLeast { (lower, upper) } else { (upper, lower) };
        let cost = |value: &RBig| value * factor;
        self.claim = Claim::Range { bound: bound.as_ref().map(cost), attained: attained.as_ref().map(cost) };
        self.bound = bound.map(|side| Constraint { terms: self.objective.clone(), sense, side });
        Ok(())
    }

    pub fn read_points(
        &self,
        kernel: &mut Kernel<'_>,
        names: Names<'_>,
        given: &mut Given,
        words: &mut Words<'_>,
    ) -> Result<(), Error> {
        let constraints = given.bytes;
        words.keyword("SOL")?;
        for _ in 0..words.count()? {
            let name = format!("point {}", shown(words.name()?));
            let values = self.values(words)?;
            let line = |line| describe(names, self.columns.len(), line);
            kernel.admit_point(Values::of(&values, self.columns.len())).map_err(|fault| match fault {
                Fault::Violated(position) => {
                    words.error(Trouble::Step, format!("{name} violates {} of the model", line(position)))
                }
                Fault::Fractional(index) => {
                    words.error(Trouble::Step, format!("{name} gives integer {} a fraction", line(index as usize)))
                }
                other => words.fault(&name, &other),
            })?;
            // A search that follows takes a copy.
            given.bytes = constraints + kernel.proven().point().map_or(0, |best| 2 * 8 * best.values.words());
            words.guard.keep(given.bytes);
        }
        if let Claim::Range { attained: Some(attained), .. } = &self.claim
            && kernel.proven().point().is_none_or(|best| best.cost > *attained)
        {
            let message = "no point of the certificate attains the objective value that it claims";
            return Err(words.error(Trouble::Step, message));
        }
        Ok(())
    }

    #[inline(always)]
    pub fn column(&self, words: &mut Words<'_>) -> Result<u32, Error> {
        Ok(self.columns[words.index(self.columns.len() as u64)? as usize])
    }

    /// A left side.
    fn vector(&self, words: &mut Words<'_>) -> Result<Rc<Vector>, Error> {
        let terms = self.values(words)?;
        match guard::words(terms.denominator()) {
            length if length > 2 && length * terms.words() > MAX_COMPARISON => {
                Err(words.fault("a vector", &Fault::TooCostly))
            }
            _ => Ok(terms),
        }
    }

    fn values(&self, words: &mut Words<'_>) -> Result<Rc<Vector>, Error> {
        if words.next()? == b"OBJ" {
            return Ok(self.objective.clone());
        }
        let count = words.as_count()?;
        if count > self.columns.len() as u64 {
            return Err(words.expected("no more entries than there are variables"));
        }
        let mut fractions = Vec::with_capacity(count as usize);
        for _ in 0..count {
            let column = self.column(words)?;
            let (numerator, denominator) = words.fraction()?;
            fractions.push((column, numerator, denominator));
        }
        let vector =
            over_one_denominator(fractions, words.guard).and_then(|(entries, common)| Vector::new(entries, common));
        vector.map(Rc::new).map_err(|fault| words.fault("a vector", &fault))
    }

    /// What follows its name.
    pub fn constraint(&self, words: &mut Words<'_>) -> Result<Constraint, Error> {
        let sense = match words.next()? {
            b"G" => Sense::AtLeast,
            b"L" => Sense::AtMost,
            b"E" => Sense::Equal,
            _ => return Err(words.expected("`G`, `L` or `E`")),
        };
        Ok(Constraint { sense, side: words.number()?, terms: self.vector(words)? })
    }
}
