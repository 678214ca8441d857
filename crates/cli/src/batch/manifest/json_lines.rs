//! A manifest with a JSON object on each line.

use std::{collections::HashSet, fmt};

use anyhow::{Context, bail, ensure};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::Value;

use super::row::{COLUMNS, Cell, Row, column};

/// An object's members as they stand. A map would keep only the last of a repeated key.
struct Members(Vec<(String, Value)>);

impl<'a> Deserialize<'a> for Members {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        struct InOrder;
        impl<'a> Visitor<'a> for InOrder {
            type Value = Members;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<M: MapAccess<'a>>(self, mut map: M) -> Result<Members, M::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Members)
            }
        }
        deserializer.deserialize_map(InOrder)
    }
}

fn cells(line: &str) -> anyhow::Result<Vec<Cell>> {
    let Members(members) = serde_json::from_str(line).context("it is no JSON object")?;
    let mut cells = Vec::new();
    let mut seen = HashSet::new();
    for (key, value) in members {
        let column = column(&key);
        ensure!(seen.insert(column.clone()), "it has more than one `{column}`");
        for value in if let Value::Array(values) = value { values } else { vec![value] } {
            let text = match value {
                Value::String(text) => text,
                Value::Null => String::new(),
                other if COLUMNS.contains(&&*column) => bail!("`{column}` is {other}, and no string"),
                other => other.to_string(),
            };
            cells.push(Cell { column: column.clone(), text });
        }
    }
    Ok(cells)
}

pub fn rows(text: &str) -> Vec<Row> {
    let lines = (1..).zip(text.lines()).filter(|(_, text)| !text.trim().is_empty());
    lines.map(|(line, text)| Row { line, cells: cells(text) }).collect()
}
