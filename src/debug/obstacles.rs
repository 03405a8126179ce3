//! For each statement of an operator, the first thing that keeps it from a term.

use super::pace::{Halt, Limits, Pace};
use crate::machine::{Case, Engine, Machine, Node, Step, Watch};
use crate::matching::{self, Demand, Meter, Pattern, Problem, Reach, Slots};
use crate::syntax::mixfix::Fragment;
use crate::term::{Signature, SymbolId, Term};
use std::rc::Rc;

/// A condition gets this many steps to come to a verdict.
pub const MAX_CONDITION_STEPS: u64 = 20_000_000;

pub enum Obstacle {
    /// It matches, and its condition holds.
    None,
    /// The failure that got furthest into the condition.
    Condition(Step),
    Undecided,
    /// A variable would need the values at both of these paths.
    Repeated(Term, [Vec<u32>; 2]),
    /// Under the operator with axioms at this path, no operand matches this part of the pattern.
    Missing(Vec<u32>, Term),
    /// The symbols disagree, at so many places.
    Symbols(Demand, usize),
    /// No single place is to blame.
    Axioms,
}

impl Obstacle {
    /// Smaller is closer to applying.
    pub fn distance(&self) -> (u8, i64) {
        match self {
            Obstacle::None => (0, 0),
            Obstacle::Undecided => (1, 0),
            Obstacle::Condition(step) => (2, -i64::from(step.index)),
            Obstacle::Repeated(..) => (3, 0),
            Obstacle::Symbols(Demand::ConstructorClash(clash), count) => {
                (6, *count as i64 * 1000 - clash.path.len() as i64)
            }
            Obstacle::Symbols(_, count) => (4, *count as i64),
            Obstacle::Missing(..) | Obstacle::Axioms => (5, 0),
        }
    }

    pub fn of(engine: &Rc<Engine>, statement: u32, subject: &Node, pace: Pace<'_>) -> Result<Obstacle, Halt> {
        let (signature, clause) = (engine.signature(), engine.clause(statement));
        let (mut machine, mut watch) =
            (Machine::trying(engine.clone(), statement, subject.term.clone()), Watch::nothing(engine));
        let mut failure: Option<Step> = None;
        watch.wants_detail = true;
        let mut look = |step: &Step, _: &Machine| {
            // Its own condition lies right above the search, and a rewrite condition has one of its own.
            let own_depth: usize = 2 + usize::from(matches!(
                clause.fragments.get(step.index as usize),
                Some(Fragment::Rewrites(..))
            ));
            let is_own: bool = step.statement == Some(statement)
                && step.detail.as_ref().is_some_and(|detail| detail.depth == own_depth);
            if step.case == Case::Fail
                && is_own
                && failure.as_ref().is_none_or(|known| known.index < step.index)
            {
                failure = Some(step.clone());
            }
            step.case == Case::Solution
        };
        let limits = Limits { max_steps: Some(MAX_CONDITION_STEPS), ..pace.limits };
        match ((Pace { limits, ..pace }).run(&mut machine, &watch, &mut look), failure) {
            (Err(Halt::Interrupt), _) => return Err(Halt::Interrupt),
            (Err(_), _) => return Ok(Obstacle::Undecided),
            (Ok(Some(_)), _) => return Ok(Obstacle::None),
            (_, Some(failure)) => return Ok(Obstacle::Condition(failure)),
            _ => {}
        }
        let pattern: &Term = clause.left.term();
        Ok(match matching::demand(signature, pattern, &subject.term, &subject.lookout(signature)) {
            Demand::Nothing => within(signature, pattern, &subject.term),
            demand => {
                Obstacle::Symbols(demand, matching::disagreements(signature, pattern, &subject.term).len())
            }
        })
    }
}

/// The obstacle where all free symbols agree.
fn within(signature: &Signature, pattern: &Term, subject: &Term) -> Obstacle {
    let mut todo: Vec<(&Term, &Term, Vec<u32>)> = vec![(pattern, subject, Vec::new())];
    let mut bound: Vec<(&Term, &Term, Vec<u32>)> = Vec::new();
    while let Some((pattern, subject, path)) = todo.pop() {
        let symbol = &signature[pattern.symbol()];
        if pattern.symbol() == SymbolId::VARIABLE {
            if let Some(earlier) = bound.iter().find(|earlier| earlier.0 == pattern && earlier.1 != subject) {
                return Obstacle::Repeated(pattern.clone(), [earlier.2.clone(), path]);
            }
            bound.push((pattern, subject, path));
        } else if symbol.axioms.is_free() && pattern.symbol() == subject.symbol() {
            todo.extend((0..pattern.width()).rev().map(|index| {
                (pattern.operand(index), subject.operand(index), [&path[..], &[index as u32 + 1]].concat())
            }));
        } else if symbol.axioms.assoc || symbol.axioms.comm {
            let operands: Vec<&Term> = if subject.symbol() == pattern.symbol() {
                subject.operands().collect()
            } else {
                vec![subject]
            };
            let is_rigid = |part: &&Term| {
                part.symbol() != SymbolId::VARIABLE && !signature[part.symbol()].axioms.collapses()
            };
            if let Some(part) =
                pattern.operands().filter(is_rigid).find(|part| !matches_any(signature, part, &operands))
            {
                return Obstacle::Missing(path, part.clone());
            }
        }
    }
    Obstacle::Axioms
}

fn matches_any(signature: &Signature, part: &Term, subjects: &[&Term]) -> bool {
    let (mut slots, meter) = (Slots::default(), Meter::new(&|work| work > 1 << 24));
    let pattern: Pattern = Pattern::new(signature, part, &mut slots, &|_, _| false);
    subjects.iter().any(|subject| {
        let mut bindings: Vec<Term> = vec![Term::HOLE; slots.variables.len()];
        !matches!(
            Problem { signature, pattern: &pattern, meter: &meter }.each(
                subject,
                Reach::Whole,
                &mut bindings,
                |_, _| false
            ),
            Ok(None)
        )
    })
}
