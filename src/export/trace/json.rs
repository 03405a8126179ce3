//! A state as one line of JSON.

use super::walk::{Site, Visit, walk};
use crate::machine::{Level, Machine, Opening, Step};
use crate::term::Term;
use std::io::{self, Write};

pub fn write(out: &mut dyn Write, machine: &Machine, level: &Level, step: Option<&Step>) -> io::Result<()> {
    let (signature, engine) = (machine.signature(), machine.engine());
    let statement = step.and_then(|step| step.statement).map(|index| engine.statement(index));
    let heading = serde_json::json!({
        "case": step.map(|step| engine.model.case(step.case).0),
        "position": level.path,
        "rewrites": machine.rewrites(),
        "in_condition": matches!(level.opening, Opening::Condition { .. }),
        "label": statement.and_then(|statement| statement.label.as_deref()),
        "source": statement.map(|statement| statement.span.to_string()),
    });
    // A term is too deep for a serialiser that recurses, so it is written into the open object.
    let fields: String = heading.to_string();
    write!(out, "{{\"step\":{},{},\"term\":", machine.steps(), &fields[1..fields.len() - 1])?;
    let json_of = |term: &Term| serde_json::Value::from(signature.root_text(term));
    walk(signature, level, usize::MAX, |visit| match visit {
        Visit::Open(Site { node, place, .. }) => {
            let label: String = match engine.model {
                crate::machine::Model::Ode => String::new(),
                model => {
                    format!("\"label\":{},", serde_json::Value::from(model.label(signature, node, place)))
                }
            };
            let (memory, pending): (serde_json::Value, serde_json::Value) =
                (node.memory(signature).collect(), node.pending(signature).collect());
            write!(
                out,
                "{{\"op\":{},{label}\"memory\":{memory},\"pending\":{pending},\"marked\":{},\"args\":[",
                json_of(&node.term),
                node.marked
            )
        }
        Visit::Between(..) | Visit::Cut => out.write_all(b","),
        Visit::Close(_) => out.write_all(b"]}"),
    })?;
    writeln!(out, "}}")
}
