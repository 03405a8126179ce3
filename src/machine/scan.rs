//! Finding where rules apply, from the top down, and applying one.

use super::matches::Matches;
use super::{Case, Engine, Machine, Node, Solution, Step};
use crate::matching::{Interrupted, Meter, Problem, Reach};
use crate::term::{Label, Signature, SymbolId, Term};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// For each operator, the rule whose turn it is.
pub type Turns = FxHashMap<SymbolId, usize>;

#[derive(Clone)]
struct Place {
    term: Term,
    parent: u32,
    /// From 0.
    index: u32,
}

/// A breadth-first walk through the positions of a term, its rules and their matches.
#[derive(Clone, Default)]
pub struct Scan {
    places: Vec<Place>,
    /// The operands of so many places are in `places`.
    opened: usize,
    at: usize,
    /// How many rules have failed or are used up at the present place.
    tried: usize,
    matches: Matches,
    /// Only the rules that deliver a message, or only the others.
    pub wants_delivery: Option<bool>,
}

impl Scan {
    pub fn wanting_all() -> Scan {
        Scan { matches: Matches::all(), ..Scan::default() }
    }

    pub fn is_started(&self) -> bool {
        !self.places.is_empty()
    }

    pub fn stop(&mut self) {
        self.places.clear();
    }

    pub fn start(&mut self, term: Term, is_deep: bool) {
        self.places.clear();
        self.places.push(Place { term, parent: 0, index: 0 });
        (self.opened, self.at, self.tried) = (usize::from(!is_deep), 0, 0);
        self.wants_delivery = None;
        self.matches.restart();
    }

    pub fn redex(&self) -> &Term {
        &self.places[self.at].term
    }

    /// From the redex outwards.
    fn route(&self) -> impl Iterator<Item = &Place> {
        std::iter::successors(Some(self.at), |&at| (at > 0).then(|| self.places[at].parent as usize))
            .map(|at| &self.places[at])
    }

    /// Operand numbers from 1, outermost first.
    pub fn path(&self) -> SmallVec<[u32; 8]> {
        let mut path: SmallVec<[u32; 8]> = self.route().map(|place| place.index + 1).collect();
        path.pop();
        path.reverse();
        path
    }

    /// Gives the next turn to the rule after the present one.
    pub fn pass_turn(&self, turns: &mut Turns) {
        *turns.entry(self.redex().symbol()).or_default() += self.tried + 1;
    }

    /// The next rule whose left-hand side matches, with that match.
    pub fn next(
        &mut self,
        engine: &Engine,
        turns: Option<&Turns>,
        meter: &Meter<'_>,
    ) -> Result<Option<(u32, Solution)>, Interrupted> {
        loop {
            while self.at == self.places.len() {
                if self.opened == self.at {
                    return Ok(None);
                }
                self.open_next(engine, meter)?;
            }
            let subject: &Term = &self.places[self.at].term;
            let rules: &[u32] = &engine.program.definition(subject.symbol()).rules;
            let first: usize = turns
                .filter(|_| rules.len() > 1)
                .and_then(|turns| turns.get(&subject.symbol()))
                .map_or(0, |turn| *turn);
            while self.tried < rules.len() {
                let rule: u32 = rules[(first + self.tried) % rules.len()];
                let clause = engine.clause(rule);
                let problem = Problem { signature: engine.signature(), pattern: &clause.left, meter };
                meter.add(4);
                engine
                    .tally
                    .iter()
                    .filter(|_| self.matches.is_unused())
                    .for_each(|tally| tally.tried(&[rule]));
                if self.wants_delivery.is_none_or(|wanted| wanted == clause.is_delivery)
                    && clause.left.may_match(subject)
                    && let Some(solution) = self.matches.next(
                        problem,
                        subject,
                        Reach::Sufficient,
                        &[],
                        clause.slots.variables.len(),
                    )?
                {
                    return Ok(Some((rule, solution)));
                }
                self.tried += 1;
                self.matches.restart();
            }
            (self.at, self.tried) = (self.at + 1, 0);
        }
    }

    fn open_next(&mut self, engine: &Engine, meter: &Meter<'_>) -> Result<(), Interrupted> {
        let (parent, term): (u32, Term) = (self.opened as u32, self.places[self.opened].term.clone());
        let (symbol, mut previous): (_, Option<&Term>) = (&engine.signature()[term.symbol()], None);
        self.opened += 1;
        for (index, operand) in term.operands().enumerate() {
            let has_rules =
                || operand.width() > 0 || !engine.program.definition(operand.symbol()).rules.is_empty();
            // Equal operands of a commutative operator give equal results.
            if engine.can_hold_redex(operand)
                && has_rules()
                && !symbol.is_frozen(index)
                && !(symbol.axioms.comm && previous == Some(operand))
            {
                self.places.push(Place { term: operand.clone(), parent, index: index as u32 });
            }
            previous = Some(operand);
        }
        meter.spend(2 * term.width() as u64)
    }
}

impl Machine {
    /// Rewrites the subterm at `path` below the focus. The ancestors that evaluate that position
    /// go on the stack with their 0 pending again; under any other, the reduct stays unevaluated.
    pub(super) fn apply_rule(
        &mut self,
        rule: u32,
        solution: &Solution,
        scope: Term,
        path: &[u32],
        is_eager: bool,
    ) -> Step {
        let engine = self.engine.clone();
        let (signature, clause): (&Signature, _) = (engine.signature(), engine.clause(rule));
        let mut below: &[u32] = path;
        while let [index, rest @ ..] = below
            && is_eager
            && signature[self.focus.term.symbol()]
                .strategy
                .is_eager_in(self.focus.term.width(), *index as usize - 1)
        {
            self.focus = Node::at_first_zero(signature, self.focus.term.take().labelled(Label::FRESH));
            self.enter_operand(*index as usize - 1);
            below = rest;
        }
        let (mut ancestors, mut redex): (Vec<Node>, Term) = (Vec::new(), self.focus.term.take());
        for &index in below {
            let mut ancestor = Node { term: redex, ..Node::default() };
            redex = ancestor.take_operand(index as usize - 1);
            ancestors.push(ancestor);
        }
        self.note_solution(rule, solution);
        self.note(|detail, _| (detail.subject, detail.path) = (redex.clone(), path.to_vec()));
        let is_eager: bool = is_eager && below.is_empty() && solution.is_eager_in(signature, &redex);
        let mut term: Term = solution.extend(
            signature,
            &redex,
            clause.right.build_part(signature, 0, &solution.bindings, is_eager),
            is_eager,
        );
        for (mut ancestor, &index) in ancestors.into_iter().zip(below).rev() {
            ancestor.term.args_mut()[index as usize - 1] = term;
            self.note(|detail, _| detail.ancestors.push(ancestor.term.clone()));
            let label: Label = signature.fresh_label(ancestor.term.symbol());
            term = signature.renormalize(ancestor.term, label);
        }
        self.begin_scope(clause, scope);
        self.land_on(term);
        Step::by(Case::Rule, redex.symbol(), rule)
    }
}
