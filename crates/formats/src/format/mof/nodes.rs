//! The order in which the nodes of a nonlinear function can be evaluated. A node may refer to a later one.

use super::parts::{kind_of, position};
use crate::text::{Json, Problem};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Unseen,
    /// Its operands are being put in order.
    Open,
    Done,
}

/// Of an expression that is written in place, and not through its list of nodes.
pub(super) const MAX_DEPTH: usize = 64;

/// The positions of the listed nodes that this one refers to. What is nested too deeply is left for the reader to refuse.
fn references(node: Json<'_>, count: usize) -> Result<Vec<usize>, Problem> {
    let mut found = Vec::new();
    let mut pending = vec![(node, 0)];
    while let Some((node, depth)) = pending.pop() {
        if !node.raw.starts_with('{') || depth == MAX_DEPTH {
            continue;
        }
        let parts = node.record()?;
        if kind_of(&parts)?.string()? == "node" {
            found.push(position(parts.need("index")?, count)?);
        } else if let Some(operands) = parts.get(&["args"]) {
            pending.extend(operands.elements()?.into_iter().map(|operand| (operand, depth + 1)));
        }
    }
    Ok(found)
}

/// Each position after those that its node refers to: a depth-first search, with a stack of its own.
pub(super) fn in_order(nodes: &[Json<'_>]) -> Result<Vec<usize>, Problem> {
    let mut order = Vec::with_capacity(nodes.len());
    let mut visits = vec![Visit::Unseen; nodes.len()];
    let mut stack: Vec<usize> = (0..nodes.len()).rev().collect();
    while let Some(&top) = stack.last() {
        if visits[top] != Visit::Unseen {
            stack.pop();
            if std::mem::replace(&mut visits[top], Visit::Done) == Visit::Open {
                order.push(top);
            }
            continue;
        }
        visits[top] = Visit::Open;
        for operand in references(nodes[top], nodes.len())? {
            match visits[operand] {
                Visit::Unseen => stack.push(operand),
                Visit::Open => return Err(nodes[top].problem("this node depends on itself")),
                Visit::Done => {}
            }
        }
    }
    Ok(order)
}
