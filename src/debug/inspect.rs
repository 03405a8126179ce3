//! Commands that look at the present state without moving.

use super::debugger::{Debugger, NO_TERM};
use super::describe::{self, Description, TERM_LENGTH, count};
use super::pace::{Pace, Progress};
use super::reply::{Item, Reply};
use crate::machine::{Level, Machine, Opening, Solution, Step, View};
use crate::matching::{Problem, Reach};
use crate::syntax::ast::StatementKind;
use crate::term::{Position, Signature, Style, Term};

/// Frames of the stack that a summary looks at.
const NEAR_FRAMES: usize = 64;
const SUMMARY_LENGTH: usize = 200;
const MATCHES_A_PAGE: usize = 10;
const MAX_LEVELS: usize = 50;

/// What a finished command came to.
pub fn ending(machine: &Machine) -> String {
    if machine.procedures().is_some() {
        return super::aplan::ending(machine);
    }
    let (signature, (term, _)) = (machine.signature(), machine.outcome());
    match machine.graph() {
        Some(known) => format!(
            "{} in {}; `solutions` lists them.",
            count(known.solutions, "solution"),
            count(known.states as u64, "state")
        ),
        None => {
            let call = |path: Vec<u32>| {
                let name: String = signature.brief_root(term.at(&path));
                format!("\nA call of {name} is left at {:#}; `why-not` (W) says why.", Position(path))
            };
            let left: String = super::why::stuck_call(signature, &term).map(call).unwrap_or_default();
            format!(
                "result {}: {}{left}",
                signature.sort_text(term.sort()),
                signature.brief(&term, SUMMARY_LENGTH)
            )
        }
    }
}

impl Debugger {
    pub(super) fn present(&self) -> Result<&Machine, String> {
        self.machine().ok_or_else(|| NO_TERM.to_owned())
    }

    /// The last step and the state, in a few lines.
    pub fn summary(&self) -> String {
        let Some(machine) = self.machine() else { return NO_TERM.to_owned() };
        let (view, signature): (View, &Signature) = (machine.view(1, NEAR_FRAMES), machine.signature());
        let level: &Level = &view.levels[0];
        let mut lines: Vec<String> = vec![match self.last_step() {
            Some(step) => {
                format!("step {}, {}", machine.steps(), Description::of(machine.engine(), step).text())
            }
            None => format!(
                "step {}{}",
                machine.steps(),
                self.remark().map(|remark| format!(". {remark}")).unwrap_or_default()
            ),
        }];
        let term = || signature.excerpt(&level.term, &level.path, SUMMARY_LENGTH).bracketed();
        let label: String = level.label_at(machine.engine(), &level.path);
        lines.push(match level.opening {
            _ if machine.is_done() => ending(machine),
            Opening::Unknown => {
                format!("  …{}…", term())
            }
            _ => format!("  {}", term()),
        });
        if !machine.is_done() {
            let place: String = match level.opening {
                Opening::Unknown => format!("depth {}", machine.depth()),
                Opening::Command => format!("{:#}", Position(level.path.clone())),
                Opening::Condition { .. } => format!("{:#} in a condition", Position(level.path.clone())),
            };
            lines.push(format!(
                "  at {place}: {}{} {label}",
                signature.brief_root(level.term.at(&level.path)),
                if machine.focus().marked { " ‾" } else { "" }
            ));
        }
        lines.extend(self.rival_summary());
        lines.extend(self.plain_note().map(|note| format!("note: {note}")));
        lines.extend(self.page().map(|page| page.to_string()).filter(|text| !text.is_empty()));
        lines.join("\n")
    }

    /// The subterm of the innermost state at a position, or at the machine's.
    pub(super) fn locate(&self, position: &str) -> Result<(Level, Vec<u32>), String> {
        let level: Level = self.present()?.state();
        let path: Vec<u32> =
            if position.is_empty() { level.path.clone() } else { position.parse::<Position>()?.0 };
        match level.subterm(&path) {
            Some(_) => Ok((level, path)),
            None => Err(format!("the term has no position {position}")),
        }
    }

    pub(super) fn print(&self, position: &str) -> Result<Reply, String> {
        let (level, path) = self.locate(if position.is_empty() { "root" } else { position })?;
        let term: &Term = level.subterm(&path).unwrap_or(&level.term);
        Ok(Reply::text(self.present()?.signature().display(term, Style::ONE_LINE).to_string()))
    }

    pub(super) fn explain_strategy(&mut self, name: &str) -> Result<Reply, String> {
        let engine = self.engine()?;
        let symbols = if name.is_empty() {
            vec![self.present()?.focus().term.symbol()]
        } else {
            engine.signature().called(name)
        };
        let explain = |id: crate::term::SymbolId| {
            let (symbol, reasons) = (
                &engine.signature()[id],
                engine.program.reasons.get(id.index()).map_or(&[][..], Vec::as_slice),
            );
            let source: &str = if symbol.annotation.is_some() {
                "as it is annotated"
            } else if reasons.is_empty() {
                "by default"
            } else {
                "computed from its equations"
            };
            let heading: String = format!(
                "{} has {}, {source}.",
                if id.is_reserved() { "A value" } else { &symbol.name },
                crate::term::Strategy::text(symbol.strategy.indices(symbol.arity))
            );
            Item::plain(
                reasons.iter().fold(heading, |text, (index, reason)| format!("{text}\n  {index} {reason}")),
            )
        };
        let items: Vec<Item> = symbols.into_iter().map(explain).collect();
        if items.is_empty() {
            Err(format!("{} has no operator `{name}`", engine.program.name))
        } else {
            Ok(Reply::list("Strategy", items))
        }
    }

    /// One line for each open condition or APLAN call, innermost first.
    pub fn conditions(&self, view: &View) -> Vec<String> {
        let Some(machine) = self.machine() else { return Vec::new() };
        if machine.procedures().is_some() {
            return super::aplan::stack(machine, MAX_LEVELS);
        }
        let (engine, signature) = (machine.engine(), machine.signature());
        let line = |level: &Level| {
            let Opening::Condition { statement, fragment, redex, .. } = &level.opening else { return None };
            let text: String =
                describe::fragment_text(signature, engine.clause(*statement).fragments.get(*fragment)?);
            let state: String = level.state.map(|state| format!(", state {state}")).unwrap_or_default();
            Some(format!(
                "{text}{state}  for {}  ({})",
                signature.brief(redex, TERM_LENGTH),
                engine.statement(*statement).title()
            ))
        };
        let is_cut: bool = view.hidden > 0
            && view.levels.last().is_some_and(|level| matches!(level.opening, Opening::Condition { .. }));
        view.levels
            .iter()
            .filter_map(line)
            .chain(is_cut.then(|| format!("… and {} further down", count(view.hidden as u64, "frame"))))
            .collect()
    }

    pub(super) fn stack(&self) -> Result<Reply, String> {
        let lines: Vec<String> = self.conditions(&self.present()?.view(MAX_LEVELS, usize::MAX));
        Ok(Reply::text(if lines.is_empty() { "No condition is open.".to_owned() } else { lines.join("\n") }))
    }

    /// The matches of the statement of the next step, or else of the last, a page at a time.
    pub(super) fn matches(&self, page: u64, pace: Pace<'_>) -> Result<Reply, String> {
        let machine: &Machine = self.present()?;
        let (engine, next) = (machine.engine(), self.next_step());
        let has_match = |step: &&Step| {
            step.statement.is_some() && (step.case.is_rewrite() || step.case == crate::machine::Case::Enter)
        };
        let step: Option<&Step> = next.iter().chain(self.last_step()).find(has_match);
        let (index, detail) = step
            .and_then(|step| step.statement.zip(step.detail.as_deref()))
            .ok_or("neither the last step nor the next matches a statement")?;
        let (clause, first): (_, usize) =
            (engine.clause(index), (page.max(1) as usize - 1).saturating_mul(MATCHES_A_PAGE));
        let reach: Reach = if engine.statement(index).kind == StatementKind::Membership {
            Reach::Whole
        } else {
            Reach::Extended
        };
        let (mut bindings, mut found, mut number) =
            (vec![Term::HOLE; clause.slots.variables.len()], Vec::new(), 0);
        let (_, outcome) = pace.metered(Progress::of(machine), |meter| {
            Problem { signature: engine.signature(), pattern: &clause.left, meter }.each(
                &detail.subject,
                reach,
                &mut bindings,
                |bindings, extension| {
                    number += 1;
                    found.extend((number > first).then(|| Solution {
                        bindings: bindings.iter().cloned().collect(),
                        extension: extension.clone(),
                    }));
                    found.len() <= MATCHES_A_PAGE
                },
            )
        });
        let has_more: bool = outcome.map_err(|halt| halt.to_string())?.is_some();
        let mut items: Vec<Item> = vec![Item::plain(format!(
            "{} on {}",
            describe::statement_text(engine.statement(index)),
            engine.signature().brief(&detail.subject, TERM_LENGTH)
        ))];
        for (number, solution) in (first + 1..).zip(found.iter().take(MATCHES_A_PAGE)) {
            let parts: Vec<String> = [
                describe::substitution(engine, index, solution),
                describe::portion(engine, index, solution, &detail.subject),
            ]
            .concat();
            items.push(Item::plain(format!(
                "{number:>3}  {}",
                if parts.is_empty() { "the whole term".to_owned() } else { parts.join(", ") }
            )));
        }
        items.extend(found.is_empty().then(|| Item::plain(format!("There are only {number}."))));
        items.extend(has_more.then(|| Item::more(&format!("matches {}", page.max(1) + 1))));
        Ok(Reply::list("Matches", items))
    }
}
