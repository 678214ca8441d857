//! AMPL's `.sol`: a message, options, counts, multipliers and values in the NL file's order, and a result code.

use optverify_proto::mathopt::{
    SolutionStatusProto::{Feasible, Undetermined},
    SparseDoubleVectorProto,
};

use crate::{
    answer::{Claim, File, Named, Stated, Status, Wording, value_of},
    model::Directory,
    text::{Opening, Problem, lines_of, number, quoted},
};

const OPTIONS: &str = "Options";
const MAX_MESSAGE_LINES: usize = 200;
/// The checker explains a miss by the printed precision from this many significant digits on.
const USUAL_DIGITS: usize = 6;
/// An objective value that is this near, relatively, is no rounding and is checked.
const NEGLIGIBLE: f64 = 1e-9;

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    let mut after =
        lines_of(opening.all).take(MAX_MESSAGE_LINES).map(str::trim).skip_while(|line| *line != OPTIONS).skip(1);
    (0..4).all(|_| after.next().is_some_and(|line| line.parse::<i64>().is_ok()))
}

/// By the hundreds of `solve_result_num`. Unbounded says only that there is a ray.
fn claim(code: u32, wording: &Wording) -> Option<Claim> {
    match code / 100 {
        _ if wording.is_of_local_solver() || wording.has_doubt() => None,
        0 if wording.leaves_gap() => None,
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

/// The objective value that the message states, unless it is only a rough rounding of the point's.
fn stated_objective(file: &File<'_>, message: &[&str], point: &Option<SparseDoubleVectorProto>) -> Option<f64> {
    let rest = message.iter().find_map(|line| Some(line.split_once("objective ")?.1))?;
    let word = rest.split_ascii_whitespace().next()?.trim_end_matches([';', ',']);
    let stated = number::parse(word)?;
    let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
    let digits = mantissa.chars().filter(char::is_ascii_digit).skip_while(|&digit| digit == '0').count();
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    let last_place = 10_f64.powi(exponent.parse::<i32>().unwrap_or(0).saturating_sub(decimals));
    let miss = (file.model.objective_at(|id| value_of(point, id)) - stated).abs();
    let is_rounded =
        (1..USUAL_DIGITS).contains(&digits) && miss > NEGLIGIBLE * stated.abs() && miss <= 0.5 * last_place;
    if is_rounded {
        file.warn(
            word,
            format!("the objective value {word} is rounded to fewer than {USUAL_DIGITS} digits, so it is not checked"),
        );
    }
    (!is_rounded).then_some(stated)
}

fn add_multipliers<'a>(
    file: &File<'a>,
    stated: &mut Stated<'a>,
    words: &[&'a str],
    is_claimed: bool,
) -> Result<(), Problem> {
    let mut linear = Vec::new();
    let mut quadratic = Vec::new();
    for (position, word) in words.iter().enumerate() {
        if file.model.quadratic_order.get(position) == Some(&true) { &mut quadratic } else { &mut linear }.push(*word);
    }
    let rows = in_order(file, file.model.rows(), &linear)?;
    let squares = in_order(file, file.model.quadratics(), &quadratic)?;
    let status = if is_claimed { Feasible } else { Undetermined };
    stated.set_quadratic_dual(file, (rows, Named::new(file.text, file.model.variables())), Some(squares), status);
    Ok(())
}

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let lines = file.lines()?;
    let start = lines.iter().position(|line| *line == OPTIONS).unwrap_or_default();
    let message = lines[..start].join(" ");
    let mut rest = &lines[start + 1..];
    let mut take = |count: usize, what: &str| rest.split_off(..count).ok_or_else(|| file.truncated(what));
    let count = |word: &str| {
        word.parse::<usize>().map_err(|_| file.text.problem(word, format!("{} is not a count", quoted(word))))
    };
    let stated_options = count(take(1, "its options")?[0])?;
    // If the second option is 3, the count includes two for a tolerance that follows the sizes.
    let has_tolerance = stated_options > 2 && lines.get(start + 3) == Some(&"3");
    take(stated_options - 2 * usize::from(has_tolerance), "the end of its options")?;
    let sizes = take(4 + usize::from(has_tolerance), "its counts")?;
    let duals = take(count(sizes[1])?, "the last multiplier")?;
    let values = take(count(sizes[3])?, "the last value")?;
    file.model.variables().in_order(count(sizes[2])?).map_err(|cause| file.text.problem(sizes[2], cause))?;
    let code = match rest.first().map(|line| line.split_ascii_whitespace().collect::<Vec<_>>()).as_deref() {
        Some(["objno", _, code]) => code.parse::<u32>().ok(),
        Some([word, ..]) => {
            return Err(file.text.problem(word, "expected `objno` and the result's code after the last value"));
        }
        _ => None,
    };

    let wording = Wording::of(&message);
    let claim = code.and_then(|code| claim(code, &wording));
    let mut stated = Stated { status: Some(Status { words: message.clone(), claim }), ..Stated::default() };
    let is_solved = code.is_none_or(|code| code < 100);
    if !values.is_empty() {
        stated.point.values = Some(in_order(file, file.model.variables(), values)?.into_vector(false));
        // At a limit or a failure, a solver writes whatever it had.
        stated.point.status = (!is_solved).then_some(Undetermined);
        if is_solved {
            stated.point.objective = stated_objective(file, &lines[..start], &stated.point.values);
        }
    }
    if is_solved {
        // A local optimum has multipliers too, though they prove no bound.
        let is_local_optimum = code.is_some() && wording.is_of_local_solver() && !wording.is_only_acceptable();
        let is_claimed = stated.is_called_optimal() || is_local_optimum;
        add_multipliers(file, &mut stated, duals, is_claimed)?;
    }
    Ok(stated)
}
