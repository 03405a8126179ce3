//! What happens at a 0: the memo table, the built-in meaning, the equations, the demanded
//! positions, `owise` and the memberships, in that order.

use super::condition::Verdict;
use super::matches::{Bindings, Matches, unbound};
use super::stack::Frame;
use super::{Case, Clause, Engine, Machine, Solution, Step};
use crate::builtin;
use crate::matching::{self, Demand, Disagreement, Interrupted, Meter, Problem, Reach};
use crate::module::Definition;
use crate::syntax::ast::StatementKind;
use crate::term::{Label, Signature, SymbolId, Term};

/// Conditions take steps, so the search for a statement has to be resumed after each.
#[derive(Clone, Default)]
pub struct Attempt {
    /// The first of the symbol's candidates that has not failed.
    pub resume: usize,
    /// That candidate's further matches, if its condition has been tried.
    pub matches: Option<Box<Matches>>,
    /// A membership has lowered the sort, so the memberships are being tried again.
    pub is_lowered: bool,
    /// The condition that has just held.
    pub verdict: Option<Box<Verdict>>,
    pub place: Option<Box<super::models::Place>>,
}

impl Attempt {
    #[inline]
    pub fn is_new(&self) -> bool {
        self.resume == 0 && !self.is_lowered && self.matches.is_none() && self.verdict.is_none()
    }
}

pub enum Finding {
    Remembered(Term),
    BuiltIn(Term),
    /// The statement applies; the term is the scope that its condition left.
    Applies(u32, Solution, Term),
    Conditional(u32, Solution),
    Demanded(Option<u32>, Disagreement),
    Nothing,
}

impl Machine {
    #[inline]
    pub(super) fn examine(&mut self, meter: &Meter<'_>) -> Result<Finding, Interrupted> {
        self.examine_before(usize::MAX, meter)
    }

    /// `examine`, leaving out the candidates from the one at `end` on.
    pub(super) fn examine_before(&mut self, end: usize, meter: &Meter<'_>) -> Result<Finding, Interrupted> {
        if let Some(verdict) = self.attempt.verdict.take() {
            return Ok(Finding::Applies(verdict.statement, verdict.solution, verdict.scope));
        }
        if self.engine.has_memberships && self.attempt.is_new() {
            self.sort_arguments(meter)?;
        }
        let (engine, symbol): (&Engine, SymbolId) = (&self.engine, self.focus.term.symbol());
        let (signature, definition): (&Signature, &Definition) =
            (engine.signature(), engine.program.definition(symbol));
        if self.attempt.is_new() {
            if signature[symbol].memo {
                match self.memo.get(&self.focus.term) {
                    Some(value) if value != self.focus.term => return Ok(Finding::Remembered(value)),
                    Some(_) => {}
                    None => self.stack.push(Frame::Memo(self.focus.term.clone())),
                }
            }
            if let Some(value) = signature[symbol]
                .builtin
                .and_then(|meaning| builtin::apply(signature, meaning, &self.focus.term))
            {
                meter.add(builtin::work(&value));
                return Ok(Finding::BuiltIn(value));
            }
        }
        loop {
            if self.attempt.resume == definition.owise_from && self.attempt.matches.is_none() {
                if let Some((statement, demanded)) =
                    engine.can_demand(symbol).then(|| self.demanded()).flatten()
                {
                    return Ok(Finding::Demanded(statement, demanded));
                } else if self.focus.pending > 1 {
                    return Ok(Finding::Nothing);
                }
            }
            let Some(&index) =
                definition.candidates.get(self.attempt.resume).filter(|_| self.attempt.resume < end)
            else {
                return Ok(Finding::Nothing);
            };
            let clause: &Clause = engine.clause(index);
            let (problem, slots) =
                (Problem { signature, pattern: &clause.left, meter }, clause.slots.variables.len());
            let finished: Term;
            let (subject, reach): (&Term, Reach) = match self.attempt.resume < definition.memberships_from {
                true => (&self.focus.term, Reach::Sufficient),
                false if signature.has_sort(&self.focus.term, engine.statement(index).sort) => {
                    self.attempt.resume += 1;
                    continue;
                }
                // A variable that matches all of it must not have the memberships tried again.
                false => {
                    finished = self.focus.term.clone().labelled(Label::FINISHED);
                    (&finished, Reach::Whole)
                }
            };
            meter.add(2);
            engine
                .tally
                .iter()
                .filter(|_| self.attempt.matches.is_none())
                .for_each(|tally| tally.tried(&[index]));
            if clause.condition.is_empty() || !clause.left.has_choices() && self.attempt.matches.is_none() {
                let mut bindings: Bindings = unbound(slots);
                if let Some(extension) = problem.each(subject, reach, &mut bindings, |_, _| false)? {
                    let solution = Solution { bindings, extension };
                    return Ok(match clause.condition.is_empty() {
                        true => Finding::Applies(index, solution, Term::HOLE),
                        false => Finding::Conditional(index, solution),
                    });
                }
            } else if clause.left.has_choices() {
                let mut matches: Matches =
                    self.attempt.matches.take().map(|matches| *matches).unwrap_or_default();
                if let Some(solution) = matches.next(problem, subject, reach, &[], slots)? {
                    self.attempt.matches = Some(Box::new(matches));
                    return Ok(Finding::Conditional(index, solution));
                }
            }
            self.attempt.resume += 1;
        }
    }

    /// The paper's OD: the least position that a left-hand side demands, with the first such equation.
    fn demanded(&self) -> Option<(Option<u32>, Disagreement)> {
        let (signature, term): (&Signature, &Term) = (self.signature(), &self.focus.term);
        if let Some(operand) = matching::demanded_operand(signature, term) {
            return Some((
                None,
                Disagreement {
                    path: vec![operand as u32 + 1],
                    pattern: Term::HOLE,
                    subject: term.operand(operand).clone(),
                },
            ));
        }
        let (definition, lookout) =
            (self.engine.program.definition(term.symbol()), self.focus.lookout(signature));
        let demands = definition.candidates[..definition.memberships_from].iter().filter_map(|&index| {
            match matching::demand(signature, self.engine.clause(index).left.term(), term, &lookout) {
                Demand::Position(disagreement, rank) => Some((rank, index, disagreement)),
                _ => None,
            }
        });
        demands.min_by(|a, b| a.0.cmp(&b.0)).map(|(_, index, disagreement)| (Some(index), disagreement))
    }

    pub(super) fn act_on(&mut self, finding: Finding) -> Step {
        let symbol: SymbolId = self.focus.term.symbol();
        match finding {
            Finding::Nothing => self.drop_zero(),
            Finding::Remembered(value) => {
                self.replace(value);
                Step::new(Case::Memo, symbol)
            }
            Finding::BuiltIn(value) => {
                self.replace(value);
                Step::new(Case::Rewrite, symbol)
            }
            Finding::Demanded(statement, demanded) => {
                let step = Step { statement, ..self.demand(&demanded.path) };
                self.note(|detail, _| detail.demand = Some(demanded));
                step
            }
            Finding::Conditional(index, solution) => {
                let redex: Term = self.focus.term.clone();
                self.attempt.resume += usize::from(self.attempt.matches.is_none());
                self.enter_condition(index, solution, redex)
            }
            Finding::Applies(index, solution, scope) => self.apply_statement(index, &solution, scope),
        }
    }

    fn apply_statement(&mut self, index: u32, solution: &Solution, scope: Term) -> Step {
        let (engine, symbol) = (self.engine.clone(), self.focus.term.symbol());
        let (signature, statement, clause) =
            (engine.signature(), engine.statement(index), engine.clause(index));
        self.note_solution(index, solution);
        if statement.kind == StatementKind::Membership {
            let label: Label = self.focus.term.label();
            self.focus.term = self.focus.term.take().with(statement.sort, label);
            self.attempt = Attempt {
                resume: engine.program.definition(symbol).memberships_from,
                is_lowered: true,
                ..Attempt::default()
            };
            return Step::by(Case::Membership, symbol, index);
        }
        let is_eager: bool = solution.is_eager_in(signature, &self.focus.term);
        let reduct: Term = clause.right.build_part(signature, 0, &solution.bindings, is_eager);
        self.end_scope();
        self.begin_scope(clause, scope);
        self.replace(solution.extend(signature, &self.focus.term, reduct, is_eager));
        Step::by(Case::Rewrite, symbol, index)
    }

    /// A `print` attribute needs the substitution whether or not particulars were asked for.
    #[inline]
    pub(super) fn note_solution(&mut self, index: u32, solution: &Solution) {
        if self.detail.is_some() || !self.engine.statement(index).print.is_empty() {
            self.detail.get_or_insert_default().solution = solution.clone();
        }
    }
}
