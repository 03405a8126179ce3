//! A state's tree in Graphviz's language.

use super::walk::{Site, Visit, walk};
use super::{MAX_DRAWN, SIGNATURE, statement_title};
use crate::machine::{Level, Machine, Step};
use crate::syntax::printable;
use crate::term::Position;
use std::io::{self, Write};

/// For a label in angle brackets. Graphviz would expand `\N` and its like even there.
fn escaped(text: &str) -> String {
    let character = |character: char| match character {
        '&' | '<' | '>' | '"' | '[' | ']' => format!("&#{};", u32::from(character)),
        '\\' => "\\\\".to_owned(),
        '\u{fffe}' | '\u{ffff}' => '\u{fffd}'.to_string(),
        _ => character.to_string(),
    };
    printable(text).chars().take(200).map(character).collect()
}

pub fn write(out: &mut dyn Write, machine: &Machine, level: &Level, step: Option<&Step>) -> io::Result<()> {
    let (signature, model) = (machine.signature(), machine.engine().model);
    let parts = [
        Some(format!("step {}", machine.steps())),
        step.map(|step| format!("case {}", model.case(step.case).0)),
        statement_title(machine, step),
        Some(format!("position {:#}", Position(level.path.clone()))),
    ];
    writeln!(out, "digraph step{} {{ // {SIGNATURE}", machine.steps())?;
    writeln!(
        out,
        "  graph [ordering=out, fontname=Helvetica, label=<{}>];",
        escaped(&parts.into_iter().flatten().collect::<Vec<String>>().join(", "))
    )?;
    writeln!(out, "  node [shape=box, style=rounded, color=gray, margin=0.04, fontname=Helvetica];")?;
    writeln!(out, "  edge [arrowhead=none, fontname=Helvetica, fontsize=10];")?;
    let (mut open, mut count): (Vec<usize>, usize) = (Vec::new(), 0);
    walk(signature, level, MAX_DRAWN, |visit| {
        count += 1;
        match visit {
            Visit::Open(Site { node, place, is_focus }) => {
                let (name, label): (String, String) = (
                    escaped(&signature.brief_root(&node.term)),
                    escaped(&model.label(signature, node, place)),
                );
                let name: String = if node.marked { format!("<o>{name}</o>") } else { name };
                let label: String = if label.is_empty() {
                    label
                } else {
                    format!("<tr><td><font point-size=\"10\">{label}</font></td></tr>")
                };
                writeln!(
                    out,
                    "  {count} [label=<<table border=\"0\"><tr><td>{name}</td></tr>{label}</table>>{}];",
                    if is_focus { ", color=black, penwidth=2" } else { "" }
                )?;
                open.last().zip(place).into_iter().try_for_each(|(parent, place)| {
                    writeln!(out, "  {parent} -> {count} [label=\" {}\"];", place.1)
                })?;
                open.push(count);
                Ok(())
            }
            Visit::Cut => writeln!(
                out,
                "  {count} [label=\"...\", shape=none];\n  {} -> {count};",
                open.last().unwrap_or(&0)
            ),
            Visit::Between(..) => Ok(()),
            Visit::Close(_) => {
                open.pop();
                Ok(())
            }
        }
    })?;
    writeln!(out, "}}")
}
