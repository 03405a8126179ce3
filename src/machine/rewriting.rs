//! The `rewrite` command: one rule step after another, with the equations in between.

use super::condition::Verdict;
use super::context::Contexts;
use super::delivery::Round;
use super::fair::Fair;
use super::scan::{Scan, Turns};
use super::{Case, Engine, Machine, Step};
use crate::matching::{Extension, Interrupted, Meter};
use crate::term::{SymbolId, Term};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// By the number of rule steps before it: which application the user chose, from 0, in the order
/// in which a search finds them.
pub type Choices = Rc<BTreeMap<u64, u32>>;

#[derive(Clone)]
pub struct Rewriting {
    pub applied: u64,
    pub bound: Option<u64>,
    pub is_over: bool,
    pub fair: Option<Fair>,
    pub round: Option<Round>,
    pub scan: Scan,
    turns: Turns,
    choices: Choices,
    /// How many applications are still to be passed over, if the user chose one.
    to_pass: Option<u32>,
}

impl Rewriting {
    pub fn new(bound: Option<u64>, choices: Choices, gas: Option<u64>) -> Rewriting {
        let (fair, scan, turns) = (gas.map(Fair::new), Scan::default(), Turns::default());
        Rewriting {
            applied: 0,
            bound,
            is_over: false,
            fair,
            round: None,
            scan,
            turns,
            choices,
            to_pass: None,
        }
    }

    /// Whose turn it is at each operator, if nothing else bears on the steps to come.
    pub fn turns_if_free(&self, engine: &Engine) -> Option<Vec<usize>> {
        let is_free: bool = self.bound.is_none()
            && self.fair.is_none()
            && !self.scan.is_started()
            && self.choices.range(self.applied..).next().is_none();
        let turn = |(symbol, turn): (&SymbolId, &usize)| {
            [symbol.index(), turn % engine.program.definition(*symbol).rules.len()]
        };
        let turns: BTreeSet<[usize; 2]> =
            self.turns.iter().filter(|_| is_free).map(turn).filter(|turn| turn[1] > 0).collect();
        is_free.then(|| turns.into_iter().flatten().collect())
    }
}

impl Machine {
    /// The focus is in normal form for the equations.
    pub(super) fn rewrite_by_rule(&mut self, meter: &Meter<'_>) -> Result<Step, Interrupted> {
        let step: Option<Step> = match self.contexts.rewriting().fair {
            Some(_) => self.rewrite_fairly(meter)?,
            None => self.try_rules(true, true, meter)?,
        };
        Ok(step.unwrap_or_else(|| {
            self.contexts.rewriting().is_over = true;
            Step::new(Case::End, self.focus.term.symbol())
        }))
    }

    /// A step towards applying a rule at the focus or, if `is_deep`, below it.
    pub(super) fn try_rules(
        &mut self,
        is_deep: bool,
        is_eager: bool,
        meter: &Meter<'_>,
    ) -> Result<Option<Step>, Interrupted> {
        loop {
            let rewriting: &mut Rewriting = self.contexts.rewriting();
            if !rewriting.scan.is_started() {
                rewriting.scan.start(self.focus.term.clone(), is_deep);
                rewriting.to_pass = rewriting.choices.get(&rewriting.applied).copied();
            }
            let mut verdict: Verdict = match self.attempt.verdict.take() {
                Some(verdict) => *verdict,
                None => match rewriting.scan.next(
                    &self.engine,
                    Some(&rewriting.turns).filter(|_| rewriting.to_pass.is_none()),
                    meter,
                )? {
                    None => {
                        rewriting.scan.stop();
                        return Ok(None);
                    }
                    Some((statement, solution)) if self.engine.clause(statement).condition.is_empty() => {
                        Verdict { statement, solution, scope: Term::HOLE, rest: Contexts::default() }
                    }
                    Some((statement, solution)) => {
                        let (redex, path) = (rewriting.scan.redex().clone(), rewriting.scan.path());
                        self.note(|detail, _| detail.path = path.to_vec());
                        return Ok(Some(self.enter_condition(statement, solution, redex)));
                    }
                },
            };
            match &mut rewriting.to_pass {
                Some(left @ 1..) => *left -= 1,
                to_pass => {
                    if to_pass.is_none() {
                        rewriting.scan.pass_turn(&mut rewriting.turns);
                    }
                    let path = rewriting.scan.path();
                    rewriting.scan.stop();
                    match rewriting.round.as_ref().map(|round| &round.rest) {
                        None => rewriting.applied += 1,
                        Some(Some(rest)) if !rest.is_hole() => {
                            verdict.solution.extension = Extension::Beside(Term::HOLE, rest.clone())
                        }
                        Some(_) => {}
                    }
                    return Ok(Some(self.apply_rule(
                        verdict.statement,
                        &verdict.solution,
                        verdict.scope,
                        &path,
                        is_eager,
                    )));
                }
            }
            if verdict.rest.top().is_some() {
                return self.retry(verdict.rest, meter).map(Some);
            }
        }
    }
}
