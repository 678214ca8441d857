//! JuMP's MathOptFormat: JSON in which each constraint puts a function in a set.

mod functions;
mod sets;

use functions::Functions;

use crate::{
    model::{Algebraic, Model, Setting, Variable},
    text::{Json, Opening, Problem, Text, quoted},
};

const KNOWN_KEYS: [&str; 8] =
    ["version", "name", "author", "description", "variables", "objective", "constraints", "has_scalar_nonlinear"];

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    opening.rest.starts_with('{')
        && !opening.is_flat
        && ["version", "variables", "objective"].iter().all(|key| opening.has_key(key))
}

pub(crate) fn read<'a>(text: &'a Text<'a>, setting: Setting<'_>) -> Result<(Model, Vec<Problem>), Problem> {
    let whole = Json::of(text).record()?;
    let (mut model, mut functions) = (Algebraic::new(setting), Functions::new(text.content.len()));
    if let Some((key, value)) = whole.members().find(|(key, _)| !KNOWN_KEYS.contains(key)) {
        return Err(value.problem(format!("{} is no part of a model in MathOptFormat", quoted(key))));
    }
    let version = whole.need("version")?;
    if version.record().and_then(|version| version.need("major")?.number()).is_ok_and(|major| major > 1.0) {
        return Err(version.problem("this version of MathOptFormat is later than 1, which optverify reads"));
    }
    model.name = whole.get(&["name"]).map_or(Ok(String::new()), Json::string)?;
    for variable in whole.need("variables")?.elements()? {
        let name = variable.record()?.need("name")?;
        functions.declare(name)?;
        model.variables.push(Variable::free(name.string()?));
    }

    let objective = whole.need("objective")?.record()?;
    let sense = objective.need("sense")?;
    match sense.string()?.as_str() {
        "feasibility" => {}
        known @ ("min" | "max") => {
            let function = objective.need("function")?;
            let [only] = <[_; 1]>::try_from(functions.read(function, &mut model)?)
                .map_err(|_| function.problem("several objectives are not supported"))?;
            model.set_objective(known == "max", only, function.raw);
        }
        other => return Err(sense.problem(format!("the sense {} is none of min, max and feasibility", quoted(other)))),
    }
    for constraint in whole.get(&["constraints"]).map_or(Ok(Vec::new()), Json::elements)? {
        (setting.progress)(text.offset(constraint.raw));
        let parts = constraint.record()?;
        let name = parts.get(&["name"]).map_or(Ok(String::new()), Json::string)?;
        let function = parts.need("function")?;
        let is_plain = matches!(function.record()?.need("type")?.string()?.as_str(), "Variable" | "SingleVariable");
        let rows = functions.read(function, &mut model)?;
        sets::add(&mut model, sets::Constraint { name, rows, is_plain, place: constraint }, parts.need("set")?)?;
    }
    Ok((model.into_model(text)?, Vec::new()))
}
