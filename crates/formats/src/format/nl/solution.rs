//! AMPL's `.sol`: a message, options, counts, multipliers and values in the NL file's order, and a result code.

use optverify_proto::mathopt::SolutionStatusProto::{Feasible, Undetermined};

use crate::{
    answer::{Claim, File, Named, Stated, Status},
    model::Directory,
    text::{Opening, Problem, lines_of, number, quoted},
};

const OPTIONS: &str = "Options";
const MAX_MESSAGE_LINES: usize = 200;
/// A message with one of these claims less than its code does. Those solvers find local optima.
const HEDGES: [&str; 10] =
    ["local", "gap", "acceptable", "imprecise", "ipopt", "knitro", "minos", "snopt", "conopt", "bonmin"];

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    let mut after =
        lines_of(opening.all).take(MAX_MESSAGE_LINES).map(str::trim).skip_while(|line| *line != OPTIONS).skip(1);
    (0..4).all(|_| after.next().is_some_and(|line| line.parse::<i64>().is_ok()))
}

/// By the hundreds of `solve_result_num`. Unbounded says only that there is a ray.
fn claim(code: u32, message: &str) -> Option<Claim> {
    let is_hedged = HEDGES.iter().any(|hedge| message.to_ascii_lowercase().contains(hedge));
    match code / 100 {
        _ if is_hedged => None,
        0 => Some(Claim::Optimal),
        2 => Some(Claim::Infeasible),
        3 => Some(Claim::InfeasibleOrUnbounded),
        _ => None,
    }
}

fn in_order<'a>(file: &File<'a>, names: &'a Directory, words: &[&'a str]) -> Result<Named<'a, f64>, Problem> {
    let mut named = Named::new(file.text, names);
    if let Some(first) = words.first() {
        for (index, word) in
            names.in_order(words.len()).map_err(|cause| file.text.problem(first, cause))?.into_iter().zip(words)
        {
            named.set_at(index, word, file.number(word)?)?;
        }
    }
    Ok(named)
}

fn add_multipliers<'a>(file: &File<'a>, stated: &mut Stated<'a>, words: &[&'a str]) -> Result<(), Problem> {
    let (mut linear, mut quadratic) = (Vec::new(), Vec::new());
    for (position, word) in words.iter().enumerate() {
        if file.model.quadratic_order.get(position) == Some(&true) { &mut quadratic } else { &mut linear }.push(*word);
    }
    let (rows, squares) =
        (in_order(file, file.model.rows(), &linear)?, in_order(file, file.model.quadratics(), &quadratic)?);
    let status = if stated.is_called_optimal() { Feasible } else { Undetermined };
    stated.set_quadratic_dual(file, (rows, Named::new(file.text, file.model.variables())), Some(squares), status);
    Ok(())
}

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let lines = file.lines()?;
    let start = lines.iter().position(|line| *line == OPTIONS).unwrap_or_default();
    let (message, mut rest) = (lines[..start].join(" "), &lines[start + 1..]);
    let mut take = |count: usize, what: &str| rest.split_off(..count).ok_or_else(|| file.truncated(what));
    let count = |word: &str| {
        word.parse::<usize>().map_err(|_| file.text.problem(word, format!("{} is not a count", quoted(word))))
    };
    let stated_options = count(take(1, "its options")?[0])?;
    // If the second option is 3, the count includes two for a tolerance that follows the sizes.
    let has_tolerance = stated_options > 2 && lines.get(start + 3) == Some(&"3");
    take(stated_options - 2 * usize::from(has_tolerance), "the end of its options")?;
    let sizes = take(4 + usize::from(has_tolerance), "its counts")?;
    let (duals, values) = (take(count(sizes[1])?, "the last multiplier")?, take(count(sizes[3])?, "the last value")?);
    file.model.variables().in_order(count(sizes[2])?).map_err(|cause| file.text.problem(sizes[2], cause))?;
    let code = match rest.first().map(|line| line.split_ascii_whitespace().collect::<Vec<_>>()).as_deref() {
        Some(["objno", _, code]) => code.parse::<u32>().ok(),
        Some([word, ..]) => {
            return Err(file.text.problem(word, "expected `objno` and the result's code after the last value"));
        }
        _ => None,
    };

    let claim = code.and_then(|code| claim(code, &message));
    let mut stated = Stated { status: Some(Status { words: message.clone(), claim }), ..Stated::default() };
    let is_solved = code.is_none_or(|code| code < 100);
    if !values.is_empty() {
        stated.point.values = Some(in_order(file, file.model.variables(), values)?.into_vector(false));
        // At a limit or a failure, a solver writes whatever it had.
        stated.point.status = (!is_solved).then_some(Undetermined);
        let words = message.split_once("objective ").and_then(|(_, rest)| rest.split_ascii_whitespace().next());
        stated.point.objective =
            words.and_then(|word| number::parse(word.trim_end_matches([';', ',']))).filter(|_| is_solved);
    }
    if is_solved {
        add_multipliers(file, &mut stated, duals)?;
    }
    Ok(stated)
}
