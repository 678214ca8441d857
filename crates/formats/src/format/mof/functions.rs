//! MathOptFormat's functions. Each becomes one expression for each of its outputs.

use foldhash::HashMap;
use optverify_decimal::Decimal;

use super::{
    nodes::{self, MAX_DEPTH},
    parts::{kind_of, position},
};
use crate::{
    model::{Algebraic, Allowance, Operator, Polynomial, inexpressible},
    text::{Json, Problem, Record, nearest, quoted},
};

pub(super) struct Functions {
    columns: HashMap<String, u32>,
    allowance: Allowance,
}

fn decimal<'a>(number: Json<'a>, model: &mut Algebraic<'a>) -> Result<Decimal, Problem> {
    model.finite(number.raw).map(Decimal::of).map_err(|cause| number.problem(cause))
}

impl Functions {
    pub fn new(text_bytes: usize) -> Self {
        Self { columns: HashMap::default(), allowance: Allowance::for_text(text_bytes) }
    }

    pub fn declare(&mut self, name: Json<'_>) -> Result<(), Problem> {
        match self.columns.insert(name.string()?, self.columns.len() as u32) {
            Some(_) => Err(name.problem(format!("variable {} is declared twice", quoted(&name.string()?)))),
            None => Ok(()),
        }
    }

    fn column(&self, name: Json<'_>) -> Result<u32, Problem> {
        let wanted = name.string()?;
        self.columns.get(&wanted).copied().ok_or_else(|| {
            let nearest = nearest(&wanted, self.columns.keys().map(String::as_str));
            name.problem(format!("the model has no variable named {}{nearest}", quoted(&wanted)))
        })
    }

    pub fn read<'a>(&mut self, function: Json<'a>, model: &mut Algebraic<'a>) -> Result<Vec<Polynomial>, Problem> {
        let parts = function.record()?;
        let kind = kind_of(&parts)?;
        let variable = |name| self.column(name).map(Polynomial::variable);
        match kind.string()?.as_str() {
            "Variable" => Ok(vec![variable(parts.need("name")?)?]),
            "SingleVariable" => Ok(vec![variable(parts.need("variable")?)?]),
            "VectorOfVariables" => parts.need("variables")?.elements()?.into_iter().map(variable).collect(),
            "ScalarAffineFunction" => self.sums(&parts, &["terms"], false, model),
            "ScalarQuadraticFunction" => self.sums(&parts, &["affine_terms", "quadratic_terms"], false, model),
            "VectorAffineFunction" => self.sums(&parts, &["terms"], true, model),
            "VectorQuadraticFunction" => self.sums(&parts, &["affine_terms", "quadratic_terms"], true, model),
            "ScalarNonlinearFunction" | "Nonlinear" => self.trees(&parts, vec![parts.need("root")?], model),
            "VectorNonlinearFunction" => self.trees(&parts, parts.need("rows")?.elements()?, model),
            other => Err(kind.problem(format!("the function {} is not supported", quoted(other)))),
        }
    }

    /// A quadratic part is `x'Qx / 2`, and lists each entry off the diagonal once.
    fn sums<'a>(
        &self,
        parts: &Record<'a>,
        lists: &[&str],
        is_vector: bool,
        model: &mut Algebraic<'a>,
    ) -> Result<Vec<Polynomial>, Problem> {
        let constants = if is_vector { parts.need("constants")?.elements()? } else { vec![parts.need("constant")?] };
        let start = |constant| Ok(Polynomial { constant: decimal(constant, model)?, ..Polynomial::default() });
        let mut rows = constants.into_iter().map(start).collect::<Result<Vec<_>, Problem>>()?;
        for &list in lists {
            for term in parts.need(list)?.elements()? {
                let mut term = term.record()?;
                let mut row = 0;
                if is_vector {
                    row = position(term.need("output_index")?, rows.len())?;
                    term = term.need("scalar_term")?.record()?;
                }
                let value = decimal(term.need("coefficient")?, model)?;
                if list == "quadratic_terms" {
                    let a = self.column(term.need("variable_1")?)?;
                    let b = self.column(term.need("variable_2")?)?;
                    rows[row].products.push(((a, b), if a == b { value * Decimal::of(0.5) } else { value }));
                } else {
                    rows[row].linear.push((self.column(term.need("variable")?)?, value));
                }
            }
        }
        Ok(rows)
    }

    fn trees<'a>(
        &mut self,
        parts: &Record<'a>,
        roots: Vec<Json<'a>>,
        model: &mut Algebraic<'a>,
    ) -> Result<Vec<Polynomial>, Problem> {
        let listed = parts.get(&["node_list"]).map_or(Ok(Vec::new()), Json::elements)?;
        let mut nodes = vec![Polynomial::default(); listed.len()];
        for position in nodes::in_order(&listed)? {
            nodes[position] = self.node(listed[position], (&nodes, 0), model)?;
        }
        roots.into_iter().map(|root| self.node(root, (&nodes, 0), model)).collect()
    }

    fn node<'a>(
        &mut self,
        node: Json<'a>,
        (listed, depth): (&[Polynomial], usize),
        model: &mut Algebraic<'a>,
    ) -> Result<Polynomial, Problem> {
        let mut constant = |number| Ok(Polynomial { constant: decimal(number, model)?, ..Polynomial::default() });
        match node.raw.chars().next() {
            Some('"') => return self.column(node).map(Polynomial::variable),
            Some('{') if depth == MAX_DEPTH => {
                return Err(node.problem(format!("it is nested beyond the limit of {MAX_DEPTH} levels")));
            }
            Some('{') => {}
            _ => return constant(node),
        }
        let parts = node.record()?;
        let operator = match kind_of(&parts)?.string()?.as_str() {
            "real" => return constant(parts.need("value")?),
            "variable" => return self.column(parts.need("name")?).map(Polynomial::variable),
            "node" => {
                let known = &listed[position(parts.need("index")?, listed.len())?];
                return self.allowance.take(known.len()).map(|()| known.clone()).map_err(|cause| node.problem(cause));
            }
            "+" => Operator::Sum,
            "-" => Operator::Difference,
            "*" => Operator::Product,
            "/" => Operator::Quotient,
            "^" => Operator::Power,
            other => return Err(node.problem(inexpressible(&format!("the operator {}", quoted(other))))),
        };
        let operands =
            parts.need("args")?.elements()?.into_iter().map(|operand| self.node(operand, (listed, depth + 1), model));
        let operands = operands.collect::<Result<_, _>>()?;
        Polynomial::apply(operator, operands, &mut self.allowance).map_err(|cause| node.problem(cause))
    }
}
