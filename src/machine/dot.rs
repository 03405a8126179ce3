//! A search's graph in Graphviz's language.

use super::Machine;
use crate::syntax::printable;
use std::collections::BTreeSet;
use std::fmt;

const LABEL_LENGTH: usize = 200;

fn escaped(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

impl Machine {
    /// The states reached so far. Those with a solution have a double border.
    pub fn graph_as_dot(&self) -> impl fmt::Display {
        fmt::from_fn(|out: &mut fmt::Formatter<'_>| {
            writeln!(out, "digraph search {{\n  node [shape=box];")?;
            if let Some(known) = self.graph() {
                let graph = known.graph.borrow();
                let solved: BTreeSet<u32> =
                    graph.solutions[..known.solutions as usize].iter().copied().collect();
                for (number, state) in (0..).zip(&graph.states[..known.states]) {
                    let border: &str = if solved.contains(&number) { ", peripheries=2" } else { "" };
                    writeln!(
                        out,
                        "  {number} [label=\"{number}: {}\"{border}];",
                        escaped(&self.signature().brief(&state.term, LABEL_LENGTH))
                    )?;
                    for (target, rules) in graph.successors(number, known.arcs) {
                        let statements = rules.into_iter().map(|rule| self.engine.statement(rule));
                        let names: Vec<String> = statements
                            .map(|rule| {
                                rule.label.as_deref().map_or_else(|| rule.span.to_string(), str::to_owned)
                            })
                            .collect();
                        writeln!(out, "  {number} -> {target} [label=\"{}\"];", escaped(&names.join(", ")))?;
                    }
                }
            }
            writeln!(out, "}}")
        })
    }
}
