//! Conditions: each side is a ⟨term, position⟩ state of its own, above the statement's subject.

use super::context::{Context, Contexts};
use super::equations::Attempt;
use super::matches::{Bindings, Matches};
use super::search::Search;
use super::sharing::empty_scope;
use super::{Case, Clause, Engine, Machine, Node, Solution, Step};
use crate::matching::{Interrupted, Meter, Problem, Reach};
use crate::syntax::mixfix::Fragment;
use crate::term::Term;
use std::rc::Rc;

/// One match of a left-hand side, whose condition is being evaluated.
#[derive(Clone)]
pub struct Trial {
    pub statement: u32,
    pub solution: Solution,
    pub fragment: usize,
    /// The value of an equality's left side, while its right side is evaluated.
    pub left: Term,
    pub redex: Term,
    /// The focus, attempt and scope to go back to.
    pub subject: Node,
    pub attempt: Attempt,
    pub outer_scope: Term,
    choices: Vec<Choice>,
}

/// A fragment that may have further solutions.
#[derive(Clone)]
struct Choice {
    fragment: usize,
    scope: Term,
    rest: Rest,
}

#[derive(Clone)]
enum Rest {
    Matches { subject: Term, given: Bindings, matches: Matches },
    Search(Contexts),
}

/// A condition that held, for whoever opened it.
#[derive(Clone)]
pub struct Verdict {
    pub statement: u32,
    pub solution: Solution,
    pub scope: Term,
    /// The trial, if it may hold in another way too.
    pub rest: Contexts,
}

impl Trial {
    pub fn new(
        statement: u32,
        solution: Solution,
        subject: Node,
        attempt: Attempt,
        outer_scope: Term,
    ) -> Trial {
        let redex: Term = subject.term.clone();
        Trial {
            statement,
            solution,
            fragment: 0,
            left: Term::HOLE,
            redex,
            subject,
            attempt,
            outer_scope,
            choices: Vec::new(),
        }
    }
}

impl Machine {
    pub(super) fn enter_condition(&mut self, statement: u32, solution: Solution, redex: Term) -> Step {
        let step: Step = Step::by(Case::Enter, redex.symbol(), statement);
        self.note(|detail, _| (detail.subject, detail.solution) = (redex.clone(), solution.clone()));
        let outer_scope: Term =
            std::mem::replace(&mut self.scope, empty_scope(self.engine.clause(statement)));
        let trial: Trial = Trial::new(
            statement,
            solution,
            std::mem::take(&mut self.focus),
            std::mem::take(&mut self.attempt),
            outer_scope,
        );
        self.open(Context::Trial(Trial { redex, ..trial }));
        self.proceed(0);
        step
    }

    /// Starts on a fragment; after the last one, the condition has held.
    fn proceed(&mut self, fragment: usize) {
        let engine: Rc<Engine> = self.engine.clone();
        let trial: &mut Trial = self.contexts.trial();
        trial.fragment = fragment;
        let Some(next) = engine.clause(trial.statement).condition.get(fragment) else {
            let has_choices: bool = !trial.choices.is_empty();
            let (statement, scope) = (trial.statement, self.scope.clone());
            let solution: Solution =
                if has_choices { trial.solution.clone() } else { std::mem::take(&mut trial.solution) };
            let rest: Contexts = Some(self.leave_condition()).filter(|_| has_choices).unwrap_or_default();
            return self.attempt.verdict = Some(Box::new(Verdict { statement, solution, scope, rest }));
        };
        let side: Option<Term> =
            next.sides().next().map(|side| side.build(engine.signature(), &trial.solution.bindings));
        if let Some(detail) = &mut self.detail {
            detail.opened = Some((
                trial.statement,
                engine.clause(trial.statement).sides_before(fragment),
                trial.solution.clone(),
            ));
        }
        if let Fragment::Rewrites(..) = next {
            let search: Search =
                Search::of_fragment(trial.statement, fragment, trial.solution.bindings.clone());
            self.open(Context::Search(search));
        }
        self.land_on(side.unwrap_or_default());
    }

    fn leave_condition(&mut self) -> Contexts {
        let trial: &mut Trial = self.contexts.trial();
        (self.focus, self.attempt) = (std::mem::take(&mut trial.subject), std::mem::take(&mut trial.attempt));
        self.scope = trial.outer_scope.take();
        self.close()
    }

    /// A side is finished: goes on to the other side, or decides the fragment.
    pub(super) fn judge(&mut self, meter: &Meter<'_>) -> Result<Step, Interrupted> {
        let (engine, value): (Rc<Engine>, Term) = (self.engine.clone(), self.focus.term.take());
        let trial: &mut Trial = self.contexts.trial();
        let (signature, fragment) = (engine.signature(), trial.fragment);
        let step = |case: Case, trial: &Trial| Step {
            index: fragment as i32,
            ..Step::by(case, trial.redex.symbol(), trial.statement)
        };
        let (hold, fail): (Step, Step) = (step(Case::Hold, trial), step(Case::Fail, trial));
        let mut other: Term = trial.left.take();
        let holds: bool = match &engine.clause(trial.statement).condition[fragment] {
            Fragment::Equal(_, right) if other.is_hole() && right.as_value().is_none() => {
                let (side, step) =
                    (right.build(signature, &trial.solution.bindings), step(Case::Side, trial));
                if let Some(detail) = &mut self.detail {
                    detail.opened = Some((
                        trial.statement,
                        engine.clause(trial.statement).sides_before(fragment) + 1,
                        trial.solution.clone(),
                    ));
                }
                trial.left = value;
                self.land_on(side);
                return Ok(step);
            }
            Fragment::Equal(_, right) => {
                other = right.as_value().cloned().unwrap_or(other);
                other == value
            }
            Fragment::HasSort(_, sort) => signature.has_sort(&value, *sort),
            _ => {
                let rest = Rest::Matches {
                    subject: value,
                    given: trial.solution.bindings.clone(),
                    matches: Matches::default(),
                };
                trial.choices.push(Choice { fragment, scope: self.scope.clone(), rest });
                self.next_match(meter)?
            }
        };
        self.note(|detail, _| detail.other = other);
        self.decide(holds, meter)?;
        Ok(if holds { hold } else { fail })
    }

    fn decide(&mut self, holds: bool, meter: &Meter<'_>) -> Result<(), Interrupted> {
        let trial: &mut Trial = self.contexts.trial();
        if let Some(detail) = &mut self.detail {
            detail.solution = trial.solution.clone();
        }
        let next: usize = trial.fragment + 1;
        if holds {
            self.proceed(next);
            return Ok(());
        }
        self.backtrack(meter)
    }

    /// Takes the next solution of the newest choice, or else drops that choice.
    fn next_match(&mut self, meter: &Meter<'_>) -> Result<bool, Interrupted> {
        let trial: &mut Trial = self.contexts.trial();
        let clause: &Clause = self.engine.clause(trial.statement);
        let Some(Choice { fragment, scope, rest: Rest::Matches { subject, given, matches } }) =
            trial.choices.last_mut()
        else {
            return Ok(false);
        };
        let Some(pattern) = clause.condition[*fragment].pattern() else { return Ok(false) };
        let problem = Problem { signature: self.engine.signature(), pattern, meter };
        let found: Option<Solution> = matches.next(problem, subject, Reach::Whole, given, given.len())?;
        (trial.fragment, self.scope) = (*fragment, scope.clone());
        if found.is_none() || !pattern.has_choices() {
            trial.choices.pop();
        }
        Ok(found.map(|found| trial.solution.bindings = found.bindings).is_some())
    }

    /// Resumes the newest fragment that has another solution; if none has, the condition fails.
    fn backtrack(&mut self, meter: &Meter<'_>) -> Result<(), Interrupted> {
        loop {
            let trial: &mut Trial = self.contexts.trial();
            match trial.choices.pop() {
                None => {
                    self.leave_condition();
                    return Ok(());
                }
                Some(Choice { fragment, scope, rest: Rest::Search(search) }) => {
                    (trial.fragment, self.scope) = (fragment, scope);
                    self.reopen(search);
                    self.load_state();
                    return Ok(());
                }
                Some(choice) => trial.choices.push(choice),
            }
            if self.next_match(meter)? {
                let next: usize = self.contexts.trial().fragment + 1;
                self.proceed(next);
                return Ok(());
            }
        }
    }

    /// The search of a rewrite condition has found a solution, or has none left.
    pub(super) fn judge_search(
        &mut self,
        found: Option<Solution>,
        meter: &Meter<'_>,
    ) -> Result<Step, Interrupted> {
        let search: Contexts = self.close();
        let trial: &mut Trial = self.contexts.trial();
        let case: Case = if found.is_some() { Case::Hold } else { Case::Fail };
        let step =
            Step { index: trial.fragment as i32, ..Step::by(case, trial.redex.symbol(), trial.statement) };
        if let Some(found) = found {
            trial.solution.bindings = found.bindings;
            trial.choices.push(Choice {
                fragment: trial.fragment,
                scope: self.scope.clone(),
                rest: Rest::Search(search),
            });
        }
        self.decide(case == Case::Hold, meter).map(|()| step)
    }

    /// Reopens a condition that has held, for its next solution.
    pub(super) fn retry(&mut self, suspended: Contexts, meter: &Meter<'_>) -> Result<Step, Interrupted> {
        self.reopen(suspended);
        let trial: &mut Trial = self.contexts.trial();
        (trial.subject, trial.outer_scope) = (std::mem::take(&mut self.focus), self.scope.take());
        let step: Step = Step::by(Case::Retry, trial.redex.symbol(), trial.statement);
        self.backtrack(meter).map(|()| step)
    }
}
