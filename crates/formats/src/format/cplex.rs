//! CPLEX's XML, and docplex's JSON: a solution, a pool of them, or MIP starts.
//! Only XML's own five entities and character numbers are read.

use optverify_proto::mathopt::{BasisStatusProto as BasisStatus, DualSolutionProto, SolutionStatusProto};
use quick_xml::events::{BytesStart, Event};

use crate::{
    answer::{File, Named, Point, RowStatus, Stated, Status, Statuses},
    model::Directory,
    text::{Json, Opening, Problem, number, quoted},
};

const MAX_DEPTH: usize = 16;

pub(crate) fn recognizes(opening: &Opening<'_>) -> bool {
    opening.rest.starts_with('<') && opening.rest.contains("<CPLEXSolution")
}

/// By name, or by position if it or the model has none. In an LP file, docplex names by position what has no name, or
/// has one that the format cannot hold.
fn find(names: &Directory, name: &str, position: Option<usize>) -> Option<usize> {
    let is_plain =
        name.starts_with(char::is_alphabetic) && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    let by_docplex = || {
        let prefix = if names.is_of_rows() { 'c' } else { 'x' };
        position.filter(|_| !is_plain).and_then(|at| names.find(&format!("{prefix}{}", at + 1), at))
    };
    let unnamed = position.filter(|&at| names.names.get(at).is_some_and(|known| known.is_empty() || name.is_empty()));
    names
        .find(name, position.unwrap_or(0))
        .or_else(|| names.find_rewritten(name, position))
        .or_else(by_docplex)
        .or(unnamed)
}

/// docplex's JSON, which has the parts of the XML and leaves out what is zero.
pub(crate) fn read_json<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let root = Json::of(file.text).record()?;
    let solution = root.get(&["CPLEXSolution"]).ok_or_else(|| file.truncated("its solution"))?.record()?;
    let values = |list: &str, key: &str, names: &'a Directory| {
        let mut named = Named::new(file.text, names);
        for element in solution.get(&[list]).map_or(Ok(Vec::new()), Json::elements)? {
            let record = element.record()?;
            let Some(value) = record.get(&[key]) else { continue };
            let name = record.get(&["name"]).map(Json::string).transpose()?.unwrap_or_default();
            let position = record.get(&["index"]).map(Json::number).transpose()?.map(|index| index as usize);
            let index = find(names, &name, position).ok_or_else(|| element.problem(names.unknown(&name)))?;
            named.set_at(index, element.raw, value.number()?)?;
        }
        Ok::<_, Problem>(named)
    };
    let header = solution.get(&["header"]).map(Json::record).transpose()?;
    let objective = header.and_then(|header| header.get(&["objectiveValue"])).map(Json::number).transpose()?;
    let point = values("variables", "value", file.model.variables())?.into_vector(true);
    let multipliers = values("linearConstraints", "dual", file.model.rows())?;
    let dual = (!multipliers.is_empty() && !file.model.variables().has_integers()).then(|| DualSolutionProto {
        dual_values: Some(multipliers.into_vector(true)),
        feasibility_status: SolutionStatusProto::Undetermined.into(),
        ..Default::default()
    });
    Ok(Stated { point: Point { values: Some(point), objective, status: None }, dual, ..Stated::default() })
}

/// An element's attributes.
struct Element<'a> {
    place: &'a str,
    attributes: Vec<(String, String)>,
}

impl<'a> Element<'a> {
    fn new(tag: &BytesStart<'_>, place: &'a str) -> Result<Self, quick_xml::Error> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute?;
            let value = quick_xml::escape::unescape(&attribute.value)?.into_owned();
            attributes.push((attribute.key.as_ref().to_owned(), value));
        }
        Ok(Self { place, attributes })
    }

    fn get(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| name.eq_ignore_ascii_case(key)).map(|(_, value)| value.as_str())
    }

    fn number(&self, file: &File<'_>, key: &str) -> Result<Option<f64>, Problem> {
        let parse = |word: &str| {
            let value = number::parse_value(word.trim()).filter(|value| value.is_finite());
            value.ok_or_else(|| {
                file.text.problem(self.place, format!("{key} is {}, which is not a finite number", quoted(word)))
            })
        };
        self.get(key).map(parse).transpose()
    }

    fn index(&self, file: &File<'_>, names: &Directory) -> Result<usize, Problem> {
        let name = self.get("name").unwrap_or("");
        let position = self.get("index").and_then(|index| index.parse().ok());
        find(names, name, position).ok_or_else(|| file.text.problem(self.place, names.unknown(name)))
    }

    fn status(&self, file: &File<'_>) -> Result<Option<BasisStatus>, Problem> {
        let status = |word| match word {
            "BS" => Ok(BasisStatus::Basic),
            "LL" => Ok(BasisStatus::AtLowerBound),
            "UL" => Ok(BasisStatus::AtUpperBound),
            "FR" | "SB" => Ok(BasisStatus::Free),
            _ => Err(file
                .text
                .problem(self.place, format!("{} is not one of the statuses BS, LL, UL and FR", quoted(word)))),
        };
        self.get("status").map(status).transpose()
    }
}

/// One `CPLEXSolution`.
struct Solution<'a> {
    header: Option<Element<'a>>,
    point: Named<'a, f64>,
    costs: Named<'a, f64>,
    multipliers: Named<'a, f64>,
    statuses: Statuses<'a>,
}

pub(crate) fn read<'a>(file: &File<'a>) -> Result<Stated<'a>, Problem> {
    let content: &'a str = &file.text.content;
    let mut xml = quick_xml::Reader::from_str(content);
    let mut path = Vec::<String>::new();
    let mut open = None;
    let mut all = Vec::new();
    loop {
        let place = content.get(xml.buffer_position() as usize..).unwrap_or("").trim_start();
        let malformed = |cause: quick_xml::Error| file.text.problem(place, format!("the XML is malformed: {cause}"));
        let (tag, has_children) = match xml.read_event().map_err(malformed)? {
            Event::Start(tag) => (tag, true),
            Event::Empty(tag) => (tag, false),
            Event::End(_) => {
                if path.pop().as_deref() == Some("CPLEXSolution") {
                    all.extend(open.take().map(|solution: Solution<'a>| solution.into_stated(file)).transpose()?);
                }
                continue;
            }
            Event::DocType(_) => {
                return Err(file.text.problem(place, "a DOCTYPE is refused, since entities are never expanded"));
            }
            Event::Eof if path.is_empty() => break,
            Event::Eof => return Err(file.truncated("its last closing tag")),
            _ => continue,
        };
        let name = tag.name().as_ref().to_owned();
        let element = || Element::new(&tag, place).map_err(malformed);
        match (path.last().map(String::as_str), name.as_str(), &mut open) {
            (_, "CPLEXSolution", None) => open = Some(Solution::new(file)),
            (_, "header", Some(solution)) => solution.header = Some(element()?),
            (_, "variable", Some(solution)) => solution.variable(file, &element()?)?,
            (Some("linearConstraints"), "constraint", Some(solution)) => solution.row(file, &element()?)?,
            (_, "CPLEXSolution" | "variable", _) => {
                return Err(file.text.problem(place, format!("{} does not belong here", quoted(&name))));
            }
            // Slacks and measures of quality, which the checker works out for itself.
            _ => {}
        }
        path.extend(has_children.then_some(name));
        if path.len() > MAX_DEPTH {
            return Err(file.text.problem(place, "the file is nested too deeply"));
        }
    }
    // A pool's incumbent is the one with the solver's status, and need not come first.
    let incumbent = all.iter().position(|stated: &Stated<'_>| stated.claim().is_some()).unwrap_or(0);
    let first = if incumbent < all.len() { all.remove(incumbent) } else { Default::default() };
    Ok(Stated { other_points: all.into_iter().map(|stated| stated.point).collect(), ..first })
}

impl<'a> Solution<'a> {
    fn new(file: &File<'a>) -> Self {
        let variables = file.model.variables();
        let rows = file.model.rows();
        let [point, costs, multipliers] = [variables, variables, rows].map(|names| Named::new(file.text, names));
        Self { header: None, point, costs, multipliers, statuses: Statuses::new(file.text, file.model) }
    }

    fn variable(&mut self, file: &File<'a>, element: &Element<'a>) -> Result<(), Problem> {
        let index = element.index(file, self.point.directory)?;
        let place = element.place;
        let value =
            element.number(file, "value")?.ok_or_else(|| file.text.problem(place, "the variable has no value"))?;
        self.point.set_at(index, place, value)?;
        element.number(file, "reducedCost")?.map_or(Ok(()), |cost| self.costs.set_at(index, place, cost))?;
        element.status(file)?.map_or(Ok(()), |status| self.statuses.variables.set_at(index, place, status))
    }

    fn row(&mut self, file: &File<'a>, element: &Element<'a>) -> Result<(), Problem> {
        let index = element.index(file, self.multipliers.directory)?;
        let place = element.place;
        element.number(file, "dual")?.map_or(Ok(()), |dual| self.multipliers.set_at(index, place, dual))?;
        element.status(file)?.map_or(Ok(()), |status| self.statuses.rows.set_at(index, place, status))
    }

    fn into_stated(self, file: &File<'a>) -> Result<Stated<'a>, Problem> {
        let header = self.header.unwrap_or(Element { place: &file.text.content, attributes: Vec::new() });
        let mut stated = Stated { status: status(&header), row_status: RowStatus::OfSlack, ..Stated::default() };
        let claimed = |key| {
            if header.get(key) == Some("0") { SolutionStatusProto::Undetermined } else { SolutionStatusProto::Feasible }
        };
        // Levels 3 and 4 leave out zeros, and levels 2 and 4 continuous variables.
        // docplex's solutions leave out zeros and do not say so. Its starts name their level in a comment.
        let comments = &file.text.content[..file.text.offset(header.place)];
        let is_sparse = comments.contains("generated by DOcplex") && !comments.contains("Write level");
        let level = header.get("writeLevel").unwrap_or(if is_sparse { "3" } else { "1" });
        let variables = self.point.directory;
        let lacks_continuous =
            (0..variables.len()).any(|index| !variables.is_integer(index) && !variables.is_helper(index));
        let is_partial = !self.point.is_whole()
            && (level != "3" || header.get("MIPStartEffortLevel").is_some())
            && (level != "4" || lacks_continuous);
        let objective = header.number(file, "objectiveValue")?;
        if is_partial && (level != "1" || stated.status.is_none()) {
            stated = Stated { point: Point::of_partial_start(file, header.place, self.point), ..Stated::default() };
        } else if !self.point.is_empty() || matches!(level, "3" | "4") {
            let status = header.get("primalFeasible").map(|_| claimed("primalFeasible"));
            stated.point = Point { values: Some(self.point.into_vector(level != "1")), objective, status };
            stated.set_dual(file, (self.multipliers, self.costs), claimed("dualFeasible"));
            stated.basis = (self.statuses.variables.is_whole()
                && self.statuses.rows.is_whole()
                && !self.statuses.variables.is_empty())
            .then(|| self.statuses.into_basis(false));
        }
        Ok(stated)
    }
}

fn status(header: &Element<'_>) -> Option<Status> {
    let words = header.get("solutionStatusString");
    let Some(code) = header.get("solutionStatusValue") else { return words.map(Status::of) };
    let status = Status::of_cplex(code.trim().parse().unwrap_or(0), header.get("primalFeasible") == Some("1"));
    Some(Status { words: words.unwrap_or("").into(), ..status })
}
