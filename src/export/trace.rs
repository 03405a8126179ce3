//! One line for each state: in the paper's notation, or as JSON.

use crate::machine::{Level, Machine, Node, Opening, Step};
use crate::term::{Position, Signature, Term};
use std::io::{self, Write};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TraceFormat {
    Text,
    JsonLines,
}

enum Visit<'a> {
    /// With its parent and its number there.
    Open(&'a Node, Option<(&'a Term, u32)>),
    Between,
    Close(&'a Node),
}

/// Visits the labelled term in the order of its text.
fn walk(
    signature: &Signature,
    level: &Level,
    mut visit: impl FnMut(Visit<'_>) -> io::Result<()>,
) -> io::Result<()> {
    // Each open node, its depth if it is on the path, and its next operand.
    let mut open: Vec<(Node, Option<usize>, usize)> =
        vec![(level.node(signature, &level.term, Some(0)), Some(0), 0)];
    visit(Visit::Open(&open[0].0, None))?;
    while let Some((node, depth, index)) = open.pop() {
        if index == node.term.width() {
            visit(Visit::Close(&node))?;
            continue;
        } else if index > 0 {
            visit(Visit::Between)?;
        }
        let below: Option<usize> =
            depth.filter(|&depth| level.path.get(depth) == Some(&(index as u32 + 1))).map(|depth| depth + 1);
        let operand: Node = level.node(signature, node.term.operand(index), below);
        visit(Visit::Open(&operand, Some((&node.term, index as u32 + 1))))?;
        open.extend([(node, depth, index + 1), (operand, below, 0)]);
    }
    Ok(())
}

/// `step` is the one that led to the machine's state.
pub fn write_state(
    out: &mut dyn Write,
    format: TraceFormat,
    machine: &Machine,
    step: Option<&Step>,
) -> io::Result<()> {
    let level: Level = machine.state();
    match format {
        TraceFormat::Text => write_text(out, machine, &level, step),
        TraceFormat::JsonLines => write_json(out, machine, &level, step),
    }
}

fn write_text(out: &mut dyn Write, machine: &Machine, level: &Level, step: Option<&Step>) -> io::Result<()> {
    let (signature, model) = (machine.signature(), machine.engine().model);
    let arrow: String = step.map(|step| format!("→{}", model.case(step.case).0)).unwrap_or_default();
    write!(
        out,
        "{:>4} {arrow:<6} {}⟨",
        machine.steps(),
        if matches!(level.opening, Opening::Condition { .. }) { "if " } else { "" }
    )?;
    walk(signature, level, |visit| match visit {
        Visit::Open(node, place) => {
            let label: String = model.label(signature, node, place).replace(" | ", "|");
            let label: String = if label.is_empty() { label } else { format!("{{{label}}}") };
            let (mark, bracket) =
                (if node.marked { "‾" } else { "" }, if node.term.width() > 0 { "(" } else { "" });
            write!(out, "{}{mark}{label}{bracket}", signature.root_text(&node.term))
        }
        Visit::Between => out.write_all(b", "),
        Visit::Close(node) => out.write_all(if node.term.width() > 0 { b")" } else { b"" }),
    })?;
    write!(out, ", {}⟩", Position(level.path.clone()))?;
    match step.and_then(|step| step.statement).filter(|&index| index != machine.engine().goal_index()) {
        Some(index) => writeln!(out, "  {}", machine.engine().statement(index).title()),
        None => writeln!(out),
    }
}

fn write_json(out: &mut dyn Write, machine: &Machine, level: &Level, step: Option<&Step>) -> io::Result<()> {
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
    walk(signature, level, |visit| match visit {
        Visit::Open(node, place) => {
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
        Visit::Between => out.write_all(b","),
        Visit::Close(_) => out.write_all(b"]}"),
    })?;
    writeln!(out, "}}")
}
