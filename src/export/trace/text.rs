//! A state on one line, in the paper's notation.

use super::walk::{Site, Visit, walk};
use crate::machine::{Level, Machine, Opening, Step};
use crate::syntax::printable;
use crate::term::Position;
use std::io::{self, Write};

pub fn write(out: &mut dyn Write, machine: &Machine, level: &Level, step: Option<&Step>) -> io::Result<()> {
    let (signature, model) = (machine.signature(), machine.engine().model);
    let arrow: String = step.map(|step| format!("→{}", model.case(step.case).0)).unwrap_or_default();
    write!(
        out,
        "{:>4} {arrow:<6} {}⟨",
        machine.steps(),
        if matches!(level.opening, Opening::Condition { .. }) { "if " } else { "" }
    )?;
    walk(signature, level, usize::MAX, |visit| match visit {
        Visit::Open(Site { node, place, .. }) => {
            let label: String = model.label(signature, node, place).replace(" | ", "|");
            let label: String = if label.is_empty() { label } else { format!("{{{label}}}") };
            let (mark, bracket) =
                (if node.marked { "‾" } else { "" }, if node.term.width() > 0 { "(" } else { "" });
            write!(out, "{}{mark}{label}{bracket}", printable(&signature.root_text(&node.term)))
        }
        Visit::Between(..) | Visit::Cut => out.write_all(b", "),
        Visit::Close(Site { node, .. }) => out.write_all(if node.term.width() > 0 { b")" } else { b"" }),
    })?;
    write!(out, ", {}⟩", Position(level.path.clone()))?;
    match super::statement_title(machine, step) {
        Some(title) => writeln!(out, "  {}", printable(&title)),
        None => writeln!(out),
    }
}
