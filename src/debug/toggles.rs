//! Breakpoints by pointing: the command that sets or deletes the one on an operator or a line.

use super::{Breakpoint, Debugger};
use crate::syntax::{Source, file_name};
use crate::term::SymbolId;
use std::rc::Rc;

impl Debugger {
    fn toggle(&self, is_there: impl Fn(&Breakpoint) -> bool, spec: String) -> String {
        match self.breakpoints.all.iter().find(|breakpoint| is_there(breakpoint)) {
            Some(breakpoint) => format!("delete {}", breakpoint.number),
            None => format!("break {spec}"),
        }
    }

    pub fn toggle_on_operator(&mut self, symbol: SymbolId) -> Result<String, String> {
        let engine = self.engine()?;
        let info = &engine.signature()[symbol];
        let is_rewritten: bool = engine.program.can_rewrite(symbol);
        if symbol.is_reserved() || info.arity == 0 && !is_rewritten {
            return Err("nothing happens to this value; select an operator, or Tab to the source".to_owned());
        }
        Ok(self.toggle(
            |breakpoint| breakpoint.is_on_operator(symbol),
            format!("{} {}", if is_rewritten { "op" } else { "enter" }, info.name),
        ))
    }

    /// On a declaration, it is a breakpoint on the operator.
    pub fn toggle_on_line(&mut self, file: &str, line: usize) -> Result<String, String> {
        let engine = self.engine()?;
        let is_here = |span: &crate::syntax::Span| span.source.name() == file && span.lines().contains(&line);
        if let Some(index) = engine.program.statements.iter().position(|statement| is_here(&statement.span)) {
            let short: &str = file_name(file);
            let namesakes: usize =
                self.script.sources.iter().filter(|source| source.name().ends_with(short)).count();
            return Ok(self.toggle(
                |breakpoint| breakpoint.statements().contains(&(index as u32)),
                format!("rule {}:{line}", if namesakes > 1 { file } else { short }),
            ));
        }
        match engine.program.declarations.iter().position(|span| span.as_ref().is_some_and(is_here)) {
            Some(index) => self.toggle_on_operator(SymbolId(index as u32)),
            None => Err(format!("line {line} has no statement or operator of {}", engine.program.name)),
        }
    }

    /// The lines of a source that have a breakpoint, and whether it is enabled.
    pub fn breakpoint_lines(&self, source: &Rc<Source>) -> Vec<(usize, bool)> {
        let spans = self
            .breakpoints
            .all
            .iter()
            .flat_map(|breakpoint| breakpoint.places.iter().map(|span| (span, breakpoint.is_enabled)));
        spans
            .filter(|(span, _)| Rc::ptr_eq(&span.source, source))
            .map(|(span, is_enabled)| (span.line(), is_enabled))
            .collect()
    }
}
