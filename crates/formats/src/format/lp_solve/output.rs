//! What lp_solve prints: an objective value, and blocks of names and values under headings.

use optverify_proto::mathopt::SolutionStatusProto;

use crate::{
    answer::{File, Named, Stated, Status},
    text::{Opening, Problem, after, split_first, split_last},
};

const OBJECTIVE: &str = "Value of objective function:";
const VARIABLES: &str = "Actual values of the variables:";
const FAILURE: &str = "This problem is";
/// lp_solve cuts names at this length or a greater one, depending on its version.
const SHORTEST_CUT: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Block {
    Log,
    Variables,
    Duals,
    /// Activities and ranges of sensitivity, which no answer has a place for.
    Derived,
}

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    opening.lines.iter().any(|line| [OBJECTIVE, VARIABLES, FAILURE].iter().any(|start| after(line, start).is_some()))
}

fn set<'a>(values: &mut Named<'a, f64>, name: &'a str, value: f64) -> Result<(), Problem> {
    let is_cut = |known: &String| name.len() >= SHORTEST_CUT && known.starts_with(name);
    match values.directory.names.get(values.next()).filter(|known| is_cut(known)) {
        Some(_) => values.set_at(values.next(), name, value),
        None => values.set(name, value),
    }
}

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let variables = file.model.variables();
    let rows = file.model.rows();
    let [mut point, mut costs, mut multipliers] =
        [variables, variables, rows].map(|names| Named::new(file.text, names));
    let mut stated = Stated::default();
    let mut block = Block::Log;
    let mut log = None;
    for line in file.uncommented()? {
        let starts = |heading| after(line, heading).is_some();
        if let Some(value) = after(line, OBJECTIVE) {
            stated.point.objective = Some(file.number(value)?);
        } else if starts(FAILURE) {
            stated.status = Some(Status::of(line));
        } else if starts(VARIABLES) {
            block = Block::Variables;
        } else if starts("Actual values of the constraints") || starts("Objective function limits") {
            block = Block::Derived;
        } else if starts("Dual value") {
            block = Block::Duals;
        } else if block == Block::Variables {
            let (name, value) = split_last(line);
            set(&mut point, name, file.number(value)?)?;
        } else if block == Block::Duals {
            let (name, rest) = split_first(line);
            let value = file.number(split_first(rest).0)?;
            if !multipliers.is_whole() {
                set(&mut multipliers, name, value)?;
            } else {
                // A variable with only an upper bound is negated inside lp_solve, and its reduced cost stays so.
                let is_negated =
                    |index| matches!(variables.bounds(index), (f64::NEG_INFINITY, upper) if upper.is_finite());
                let sign = if costs.find(name).is_some_and(is_negated) { -1.0 } else { 1.0 };
                set(&mut costs, name, sign * value)?;
            }
        } else if block == Block::Log {
            log.get_or_insert(line);
        }
    }
    log.into_iter().for_each(|line| file.warn(line, "the lines above the values are taken for a log, and ignored"));
    stated.point.values = (!point.is_empty()).then(|| point.into_vector(false));
    stated.set_dual(file, (multipliers, costs), SolutionStatusProto::Unspecified);
    Ok(stated)
}
