//! JuMP's MathOptFormat: JSON in which each constraint puts a function in a set.

mod functions;
mod nodes;
mod parts;
mod sets;

use functions::Functions;

use crate::{
    model::{Algebraic, Model, Setting, Variable},
    text::{Json, Opening, Problem, Record, Text, quoted},
};

const KNOWN_KEYS: [&str; 9] = [
    "version",
    "name",
    "author",
    "description",
    "variables",
    "objective",
    "objectives",
    "constraints",
    "has_scalar_nonlinear",
];

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    opening.rest.starts_with('{')
        && !opening.is_flat
        && opening.has_key("version")
        && opening.has_key("variables")
        && (opening.has_key("objective") || opening.has_key("objectives"))
}

pub(crate) fn read<'a>(text: &'a Text<'a>, setting: Setting<'_>) -> Result<(Model, Vec<Problem>), Problem> {
    let whole = Json::of(text).record()?;
    let mut model = Algebraic::new(setting);
    let mut functions = Functions::new(text.content.len());
    if let Some((key, value)) = whole.members().find(|(key, _)| !KNOWN_KEYS.contains(key)) {
        return Err(value.problem(format!("{} is no part of a model in MathOptFormat", quoted(key))));
    }
    let version = whole.need("version")?;
    // The first versions are a bare number.
    if version.number().or_else(|_| version.record()?.need("major")?.number()).is_ok_and(|major| major > 1.0) {
        return Err(version.problem("this version of MathOptFormat is later than 1, which optverify reads"));
    }
    model.name = whole.get(&["name"]).map_or(Ok(String::new()), Json::string)?;
    for variable in whole.need("variables")?.elements()? {
        let name = variable.record()?.need("name")?;
        functions.declare(name)?;
        model.variables.push(Variable::free(name.string()?));
    }

    if let Some(objective) = objective(&whole)? {
        read_objective(&objective.record()?, &mut functions, &mut model)?;
    }
    for constraint in whole.get(&["constraints"]).map_or(Ok(Vec::new()), Json::elements)? {
        (setting.progress)(text.offset(constraint.raw));
        let parts = constraint.record()?;
        let name = parts.get(&["name"]).map_or(Ok(String::new()), Json::string)?;
        let function = parts.need("function")?;
        let is_plain = matches!(parts::kind_of(&function.record()?)?.string()?.as_str(), "Variable" | "SingleVariable");
        let rows = functions.read(function, &mut model)?;
        sets::add(&mut model, sets::Constraint { name, rows, is_plain, place: constraint }, parts.need("set")?)?;
    }
    Ok((model.into_model(text)?, Vec::new()))
}

/// The first versions have a list of objectives, which may be empty.
fn objective<'a>(whole: &Record<'a>) -> Result<Option<Json<'a>>, Problem> {
    let Some(list) = whole.get(&["objectives"]) else { return whole.need("objective").map(Some) };
    let all: Vec<_> = list.elements()?.into_iter().chain(whole.get(&["objective"])).collect();
    match all[..] {
        [_, second, ..] => Err(second.problem("several objectives are not supported")),
        _ => Ok(all.first().copied()),
    }
}

fn read_objective<'a>(
    objective: &Record<'a>,
    functions: &mut Functions,
    model: &mut Algebraic<'a>,
) -> Result<(), Problem> {
    let sense = objective.need("sense")?;
    let maximize = match sense.string()?.as_str() {
        "feasibility" => return Ok(()),
        "min" => false,
        "max" => true,
        other => return Err(sense.problem(format!("the sense {} is none of min, max and feasibility", quoted(other)))),
    };
    let function = objective.need("function")?;
    let [only] = <[_; 1]>::try_from(functions.read(function, model)?)
        .map_err(|_| function.problem("several objectives are not supported"))?;
    model.set_objective(maximize, only, function.raw);
    Ok(())
}
