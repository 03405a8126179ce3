//! The solutions of a match, one at a time and in a form that a checkpoint can keep.

use crate::matching::{Extension, Interrupted, Problem, Reach};
use crate::term::{Label, Signature, Strategy, SymbolId, Term};
use smallvec::SmallVec;

const INLINE_BINDINGS: usize = 8;
const MAX_BATCH: usize = 1 << 16;

/// By slot; a hole is unbound.
pub type Bindings = SmallVec<[Term; INLINE_BINDINGS]>;

#[inline]
pub fn unbound(slots: usize) -> Bindings {
    if slots <= INLINE_BINDINGS {
        Bindings::from_buf_and_len([Term::HOLE; INLINE_BINDINGS], slots)
    } else {
        smallvec::smallvec![Term::HOLE; slots]
    }
}

#[derive(Clone, Default)]
pub struct Solution {
    pub bindings: Bindings,
    pub extension: Extension,
}

/// A matcher cannot be suspended, so it starts again for each batch; the batches grow so fast
/// that the repeated work is a fraction of the whole.
#[derive(Clone, Default)]
pub struct Matches {
    found: usize,
    /// The next one last.
    ready: Vec<Solution>,
    is_exhausted: bool,
}

impl Matches {
    /// For a caller that will want them all.
    pub fn all() -> Matches {
        Matches { ready: Vec::with_capacity(16), ..Matches::default() }
    }

    pub fn is_unused(&self) -> bool {
        self.found == 0 && !self.is_exhausted
    }

    pub fn restart(&mut self) {
        self.ready.clear();
        (self.found, self.is_exhausted) = (0, false);
    }

    /// `given` holds the bindings made before this match, or nothing.
    pub fn next(
        &mut self,
        problem: Problem<'_>,
        subject: &Term,
        reach: Reach,
        given: &[Term],
        slots: usize,
    ) -> Result<Option<Solution>, Interrupted> {
        if self.ready.is_empty() && !self.is_exhausted {
            let mut bindings: Bindings = unbound(slots);
            bindings.iter_mut().zip(given).for_each(|(binding, value)| *binding = value.clone());
            if !problem.pattern.has_choices() && reach != Reach::Extended && subject.sign().is_none() {
                self.is_exhausted = true;
                let extension: Option<Extension> =
                    problem.each(subject, reach, &mut bindings, |_, _| false)?;
                return Ok(extension.map(|extension| Solution { bindings, extension }));
            }
            let (mut passed, batch): (usize, usize) =
                (0, (3 * self.found).max(self.ready.capacity()).clamp(1, MAX_BATCH));
            let stopped: Option<Extension> =
                problem.each(subject, reach, &mut bindings, |bindings, extension| {
                    passed += 1;
                    if passed > self.found {
                        self.ready.push(Solution {
                            bindings: bindings.iter().cloned().collect(),
                            extension: extension.clone(),
                        });
                    }
                    self.ready.len() < batch
                })?;
            self.is_exhausted = stopped.is_none();
            self.found += self.ready.len();
            self.ready.reverse();
        }
        Ok(self.ready.pop())
    }
}

impl Solution {
    /// Whether a reduct for the matched portion of `redex` is evaluated before the rest is tried.
    pub(super) fn is_eager_in(&self, signature: &Signature, redex: &Term) -> bool {
        match self.extension {
            Extension::Whole => true,
            Extension::Beside(..) => signature[redex.symbol()].strategy == Strategy::Eager,
            Extension::Under(_) => signature[tower(signature, redex)].strategy.is_eager_in(1, 0),
        }
    }

    /// `redex` with `reduct` for its matched portion. An eager one keeps the reduct apart until
    /// it is evaluated, which spares a pass over the other operands.
    pub fn extend(&self, signature: &Signature, redex: &Term, reduct: Term, is_eager: bool) -> Term {
        let (symbol, kind) = (redex.symbol(), signature.kind_of(redex));
        match &self.extension {
            Extension::Whole => reduct,
            Extension::Under(count) if is_eager && *count > 1 => {
                Term::iterated(tower(signature, redex), kind, Label::FRESH, reduct, *count)
            }
            Extension::Under(_) if is_eager => {
                Term::new(tower(signature, redex), kind, Label::FRESH, &mut [reduct])
            }
            Extension::Under(count) => {
                signature.iterate(tower(signature, redex), Label::FRESH, reduct, *count)
            }
            Extension::Beside(before, after) => {
                let rest = |side: &Term| match side.symbol() == symbol {
                    true => side.clone().labelled(Label::FINISHED),
                    false => side.clone(),
                };
                let mut operands: SmallVec<[Term; 3]> = [rest(before), reduct, rest(after)]
                    .into_iter()
                    .filter(|operand| !operand.is_hole())
                    .collect();
                match is_eager {
                    true => Term::new(symbol, kind, Label::FRESH, &mut operands),
                    false => signature.apply(symbol, Label::FRESH, &mut operands),
                }
            }
        }
    }
}

/// A numeral is a tower of `s_`.
fn tower(signature: &Signature, redex: &Term) -> SymbolId {
    signature.hooks.successor.filter(|_| redex.symbol() == SymbolId::INTEGER).unwrap_or(redex.symbol())
}
