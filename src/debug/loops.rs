//! Proofs that an evaluation never ends.
//!
//! Evaluation is deterministic, so a redex that turns up again, labels and all, before its own
//! value is found will do so for ever. Now and then a copy of the machine is single-stepped to
//! look for that, for a fixed share of the work done so far.

use crate::machine::{Case, Detail, Engine, Family, Machine, Step};
use crate::matching::Meter;
use crate::term::Term;

const FIRST_PROBE_WORK: u64 = 1 << 14;
/// Probes come at each quadrupling of the work, and get this fraction of it.
const PROBE_SHARE: u64 = 1024;
const MAX_LISTED: usize = 8;

pub struct Cycle {
    /// The steps that rewrite or open the same term; the states before them are alike.
    pub first: u64,
    pub again: u64,
    pub term: Term,
    pub is_nested: bool,
    /// In the order of their first use.
    pub statements: Vec<u32>,
}

impl Cycle {
    pub fn text(&self, engine: &Engine) -> String {
        let term: String = engine.signature().brief(&self.term, 200);
        let verdict: String = if self.is_nested {
            format!("evaluating {term} needs {term} again")
        } else {
            format!("{term} comes back to itself")
        };
        let mut lines: Vec<String> = vec![format!(
            "This never ends: {verdict} (steps {} and {}), through",
            self.first - 1,
            self.again - 1
        )];
        let statements = self.statements.iter().map(|&index| engine.statement(index));
        lines.extend(statements.take(MAX_LISTED).map(|statement| {
            format!("  {}: {}", statement.title(), super::describe::statement_text(statement))
        }));
        lines.extend(
            (self.statements.len() > MAX_LISTED)
                .then(|| format!("  and {} more", self.statements.len() - MAX_LISTED)),
        );
        lines.join("\n")
    }
}

#[derive(Default)]
pub struct LoopProbe {
    work: u64,
    due: u64,
}

/// A step whose subject is still being evaluated.
struct Anchor {
    step: Step,
    number: u64,
    depth: usize,
    /// For a rule step: the whole term, and whose turn it is at each operator.
    state: Option<(Term, Vec<usize>)>,
    statements: Vec<u32>,
}

impl LoopProbe {
    /// Counts `work` as done, and looks ahead of `machine` if it is time to.
    pub fn after(&mut self, work: u64, machine: &Machine) -> Option<Cycle> {
        self.work += work;
        // The state of an APLAN program is more than its redex.
        if self.work < self.due || machine.procedures().is_some() {
            return None;
        }
        self.due = (4 * self.work).max(FIRST_PROBE_WORK * 256);
        probe(machine.clone(), FIRST_PROBE_WORK.max(self.work / PROBE_SHARE))
    }
}

/// Brent's method: each step is compared with one anchor, which moves on ever more rarely.
fn probe(mut machine: Machine, allowed: u64) -> Option<Cycle> {
    let should_stop = |_: u64| true;
    let (meter, start): (Meter<'_>, u64) = (Meter::new(&should_stop), machine.steps());
    let (mut anchor, mut renewal): (Option<Anchor>, u64) = (None, 64);
    // Under a relation an outer redex can end the evaluation of an inner one, so only whole states count.
    let is_local: bool = machine.engine().model.family() != Family::Relation;
    while meter.work() < allowed {
        let (depth, state) = (machine.depth(), machine.rewriting_state());
        let step: Step = machine.step_in_detail(&meter).ok()??;
        let is_candidate: bool = state.is_some()
            || is_local && matches!(step.case, Case::Rewrite | Case::Enter) && step.statement.is_some();
        if let Some(held) = anchor.as_mut() {
            if is_candidate && is_repeat(held, &step, &state, &meter) {
                let term: Term = state.map_or_else(
                    || step.detail.map(|detail| detail.subject).unwrap_or_default(),
                    |state| state.0,
                );
                return Some(Cycle {
                    first: held.number,
                    again: machine.steps(),
                    term,
                    is_nested: depth > held.depth,
                    statements: std::mem::take(&mut held.statements),
                });
            }
            let is_listed: bool = !matches!(step.case, Case::Rewrite | Case::Enter | Case::Rule);
            held.statements
                .extend(step.statement.filter(|index| !is_listed && !held.statements.contains(index)));
        }
        anchor = anchor.filter(|held| machine.steps() - start < renewal && is_open(held, &machine));
        renewal = if machine.steps() - start < renewal { renewal } else { 2 * renewal };
        if is_candidate && anchor.as_ref().is_none_or(|held| held.state.is_none() && state.is_some()) {
            let statements: Vec<u32> = step.statement.into_iter().collect();
            anchor = Some(Anchor { step, number: machine.steps(), depth, state, statements })
                .filter(|held| is_open(held, &machine));
        }
    }
    None
}

fn is_open(anchor: &Anchor, machine: &Machine) -> bool {
    anchor.state.is_some()
        || machine.depth() > anchor.depth
        || anchor.step.case == Case::Rewrite && machine.depth() == anchor.depth && machine.focus().pending > 0
}

fn is_repeat(anchor: &Anchor, step: &Step, state: &Option<(Term, Vec<usize>)>, meter: &Meter<'_>) -> bool {
    let same = |a: &Term, b: &Term| is_identical(a, b, meter);
    let same_detail = |a: &Detail, b: &Detail| {
        a.pending == b.pending
            && same(&a.subject, &b.subject)
            && a.solution.bindings.iter().zip(&b.solution.bindings).all(|(a, b)| same(a, b))
    };
    match (&anchor.state, state, anchor.step.detail.as_deref().zip(step.detail.as_deref())) {
        (Some(before), Some(now), _) => before.1 == now.1 && same(&before.0, &now.0),
        (None, _, Some((before, now))) => {
            (anchor.step.case, anchor.step.statement) == (step.case, step.statement)
                && same_detail(before, now)
        }
        _ => false,
    }
}

/// Equal, with equal labels and sorts throughout. Terms too large to tell cheaply count as different.
fn is_identical(first: &Term, second: &Term, meter: &Meter<'_>) -> bool {
    const MAX_NODES: usize = 1 << 16;
    let mut todo: Vec<(&Term, &Term)> = vec![(first, second)];
    for _ in 0..MAX_NODES {
        let Some((a, b)) = todo.pop() else { return true };
        let root = |term: &Term| (term.symbol(), term.label(), term.sort(), term.width(), term.iterations());
        meter.add(2);
        if a.word() != b.word() {
            if root(a) != root(b) || a.width() == 0 && a != b {
                return false;
            }
            meter.add(a.width() as u64);
            todo.extend(a.operands().zip(b.operands()));
        }
    }
    false
}
