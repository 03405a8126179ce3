//! The positions that a left-hand side demands of a term that it does not match (section 4.3).

use crate::term::{Signature, Strategy, SymbolId, Term};
use dashu_int::IBig;
use smallvec::SmallVec;

/// A minimal position where the term and the left-hand side hold different symbols.
#[derive(Clone)]
pub struct Disagreement {
    pub path: Vec<u32>,
    pub pattern: Term,
    pub subject: Term,
}

/// What one left-hand side asks for.
pub enum Demand {
    /// The first of its active disagreements, with its rank in the order on active positions.
    Position(Disagreement, Vec<usize>),
    /// No evaluation could remove this disagreement.
    ConstructorClash(Disagreement),
    /// The strategy has evaluated this position, or will.
    Positive(Disagreement),
    Evaluated(Disagreement),
    /// No disagreement is active. The symbol at this depth on the way to the first lacks its index.
    Inactive(Disagreement, usize),
    /// The symbols agree, so something else is in the way.
    Nothing,
}

/// The paper's `lookout`: a symbol's memory, or its pending list while the memory is empty.
pub struct Lookout(SmallVec<[i32; 8]>);

impl Lookout {
    pub fn new(strategy: &Strategy, width: usize, pending: usize) -> Lookout {
        let memory: SmallVec<[i32; 8]> = strategy.memory(width, pending).collect();
        Lookout(if memory.is_empty() { strategy.pending(width, pending).collect() } else { memory })
    }

    /// A term at rest has all of its indices in one list or the other.
    fn at_rest(signature: &Signature, term: &Term) -> Lookout {
        Lookout::new(&signature[term.symbol()].strategy, term.width(), 0)
    }
}

/// The first operand that has a defined root and is not evaluated, under an operator with axioms
/// and a negative annotation.
pub fn demanded_operand(signature: &Signature, term: &Term) -> Option<usize> {
    let is_wanted = |operand: &Term| !operand.is_finished() && signature[operand.symbol()].defined;
    (signature[term.symbol()].strategy == Strategy::OnDemand).then(|| term.operands().position(is_wanted))?
}

/// From left to right.
pub fn disagreements(signature: &Signature, pattern: &Term, subject: &Term) -> Vec<Disagreement> {
    let (mut found, mut path): (Vec<Disagreement>, Vec<u32>) = (Vec::new(), Vec::new());
    let mut todo: Vec<(Term, &Term, usize, u32)> = vec![(pattern.clone(), subject, 0, 0)];
    while let Some((pattern, subject, depth, index)) = todo.pop() {
        path.truncate(depth.saturating_sub(1));
        path.extend((depth > 0).then_some(index));
        let (root, axioms) = (pattern.symbol(), signature[pattern.symbol()].axioms);
        let agrees: bool = if root == SymbolId::VARIABLE {
            signature.has_sort(subject, pattern.sort())
        } else if let Some(inner) = under_tower(signature, &pattern, subject) {
            todo.push((inner, subject.operand(0), depth + 1, 1));
            true
        } else if root != subject.symbol() {
            let holds = |numeral: IBig| {
                if axioms.iter { numeral >= pattern.iterations().into() } else { numeral < IBig::ZERO }
            };
            signature.builds_numerals(root) && subject.as_integer().is_some_and(holds)
                || axioms.collapses() && !signature[subject.symbol()].defined
        } else if axioms.assoc || axioms.comm {
            if let Some(operand) = demanded_operand(signature, subject) {
                let path: Vec<u32> = [&path[..], &[operand as u32 + 1]].concat();
                found.push(Disagreement {
                    path,
                    pattern: pattern.clone(),
                    subject: subject.operand(operand).clone(),
                });
            }
            true
        } else if axioms.iter {
            pattern.operand(0).symbol() == SymbolId::VARIABLE
        } else {
            todo.extend((0..subject.width()).rev().map(|index| {
                (pattern.operand(index).clone(), subject.operand(index), depth + 1, index as u32 + 1)
            }));
            !root.is_reserved() || pattern == *subject
        };
        if !agrees {
            found.push(Disagreement { path: path.clone(), pattern, subject: subject.clone() });
        }
    }
    found
}

/// What the argument of a subject `f^n(…)` has to match, if the pattern has at least `n` of `f`.
fn under_tower(signature: &Signature, pattern: &Term, subject: &Term) -> Option<Term> {
    let symbol: SymbolId = Some(subject.symbol()).filter(|&symbol| signature[symbol].axioms.iter)?;
    if pattern.symbol() == symbol {
        let left: u64 = pattern.iterations().checked_sub(subject.iterations())?;
        return Some(signature.raw_iterated(symbol, pattern.label(), pattern.operand(0).clone(), left));
    }
    let left: IBig = pattern.as_integer().filter(|_| signature.hooks.successor == Some(symbol))?
        - IBig::from(subject.iterations());
    (left >= IBig::ZERO).then(|| Term::integer(left))
}

/// How the lookouts on the way to a position treat it.
enum Route {
    Positive,
    /// For each level, where the index stands in the lookout.
    Active(Vec<usize>),
    /// From this depth on.
    Inactive(usize),
}

fn route(signature: &Signature, mut term: &Term, root: &Lookout, path: &[u32]) -> Route {
    let (mut rank, mut is_positive): (Vec<usize>, bool) = (Vec::new(), true);
    for (depth, &index) in path.iter().enumerate() {
        let own: Option<Lookout> = (depth > 0).then(|| Lookout::at_rest(signature, term));
        let Lookout(indices) = own.as_ref().unwrap_or(root);
        let Some(place) = indices.iter().position(|other| other.unsigned_abs() == index) else {
            return Route::Inactive(depth);
        };
        rank.push(place);
        is_positive &= indices.contains(&(index as i32));
        term = term.operand(index as usize - 1);
    }
    if is_positive { Route::Positive } else { Route::Active(rank) }
}

/// `lookout` is that of the subject's root.
pub fn demand(signature: &Signature, pattern: &Term, subject: &Term, lookout: &Lookout) -> Demand {
    let mut all: Vec<Disagreement> = disagreements(signature, pattern, subject);
    if let Some(clash) = all.iter().position(|each| !signature[each.subject.symbol()].defined) {
        return Demand::ConstructorClash(all.swap_remove(clash));
    }
    let mut best: Demand = Demand::Nothing;
    for disagreement in all {
        best = match (route(signature, subject, lookout, &disagreement.path), best) {
            (Route::Positive, _) => return Demand::Positive(disagreement),
            _ if disagreement.subject.is_finished() => return Demand::Evaluated(disagreement),
            (Route::Active(rank), Demand::Position(earlier, lower)) if lower <= rank => {
                Demand::Position(earlier, lower)
            }
            (Route::Active(rank), _) => Demand::Position(disagreement, rank),
            (Route::Inactive(depth), Demand::Nothing) => Demand::Inactive(disagreement, depth),
            (Route::Inactive(_), earlier) => earlier,
        };
    }
    best
}
