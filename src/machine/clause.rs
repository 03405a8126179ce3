//! A statement laid out for the machine: patterns to match and templates to build.

use super::template::Template;
use super::{Solution, delivery, sharing};
use crate::matching::{Pattern, Slots};
use crate::module::{Program, Statement};
use crate::syntax::ast::StatementKind;
use crate::syntax::mixfix::Fragment;
use crate::term::{Signature, SortId, SymbolId, Term};
use rustc_hash::FxHashMap;

pub struct Clause {
    pub slots: Slots,
    pub left: Pattern,
    pub(super) condition: Vec<Fragment<Template, Pattern>>,
    /// The condition as text shows it, with a sort test for each variable that needs memberships.
    pub fragments: Vec<Fragment>,
    pub(super) right: Template,
    /// How many values its terms share.
    pub(super) shares: usize,
    /// By slot: whether the strategy has evaluated whatever the variable matches.
    pub(super) is_evaluated: Vec<bool>,
    /// It is a rule on one object and one message to it.
    pub(super) is_delivery: bool,
}

impl Clause {
    pub(super) fn new(program: &Program, statement: &Statement, sharing: bool) -> Clause {
        let signature: &Signature = &program.signature;
        let can_lower = |symbol: SymbolId, sort: SortId| {
            let definition = program.definition(symbol);
            let mut memberships = definition.candidates[definition.memberships_from..].iter();
            memberships.any(|&index| signature.sorts.leq(program.statements[index as usize].sort, sort))
        };
        let mut slots: Slots = Slots::default();
        let mut left: Pattern = Pattern::new(signature, &statement.left, &mut slots, &can_lower);
        left.allow_absorbing(|variable| is_spare(signature, statement, variable));
        let sort_tests = |pattern: &Pattern| -> Vec<Fragment> {
            pattern
                .undecided
                .iter()
                .map(|variable| Fragment::HasSort(variable.clone(), variable.sort()))
                .collect()
        };
        let (mut fragments, mut condition): (Vec<Fragment>, Vec<Fragment<Template, Pattern>>) =
            (Vec::new(), Vec::new());
        let mut todo: Vec<Fragment> =
            sort_tests(&left).into_iter().chain(statement.condition.iter().cloned()).rev().collect();
        while let Some(fragment) = todo.pop() {
            let pattern: Option<Pattern> =
                fragment.pattern().map(|pattern| Pattern::new(signature, pattern, &mut slots, &can_lower));
            todo.extend(pattern.iter().flat_map(sort_tests));
            let template = |side: &Term| Template::new(program, side, &slots);
            condition.push(match (&fragment, pattern) {
                (Fragment::Equal(left, right), _) => Fragment::Equal(template(left), template(right)),
                (Fragment::HasSort(side, sort), _) => Fragment::HasSort(template(side), *sort),
                (Fragment::Match(_, side), Some(pattern)) => Fragment::Match(pattern, template(side)),
                (Fragment::Rewrites(side, _), Some(pattern)) => Fragment::Rewrites(template(side), pattern),
                _ => continue,
            });
            fragments.push(fragment);
        }
        let right: Template = Template::new(program, &statement.right, &slots);
        let mut is_evaluated: Vec<bool> = vec![false; slots.variables.len()];
        let mut is_bound: Vec<bool> = vec![false; slots.variables.len()];
        for (number, pattern) in
            [&left].into_iter().chain(condition.iter().filter_map(Fragment::pattern)).enumerate()
        {
            let slot = |variable: &Term| slots.get(variable).map(|slot| slot as usize);
            let evaluated = evaluated_variables(signature, pattern.term(), number == 0)
                .filter(|_| statement.kind == StatementKind::Equation);
            evaluated.filter_map(slot).for_each(|slot| is_evaluated[slot] |= !is_bound[slot]);
            pattern.term().variables().filter_map(slot).for_each(|slot| is_bound[slot] = true);
        }
        let is_delivery: bool = delivery::is_delivery(signature, left.term());
        let mut clause =
            Clause { slots, left, condition, fragments, right, shares: 0, is_evaluated, is_delivery };
        if sharing {
            sharing::mark(signature, &mut clause);
        }
        clause
    }

    /// A clause that only evaluates a fresh `symbol` over any arguments.
    pub(super) fn evaluating(program: &Program, symbol: SymbolId) -> Clause {
        let (signature, mut slots) = (&program.signature, Slots::default());
        let variable = |place: usize| Term::variable(place.to_string().into(), SortId::NONE);
        let mut variables: Vec<Term> = (0..signature[symbol].arity).map(variable).collect();
        variables.iter().for_each(|variable| _ = slots.of(variable));
        let term: Term =
            Term::new(symbol, signature.range_kind(symbol), signature.fresh_label(symbol), &mut variables);
        let left: Pattern = Pattern::new(signature, &Term::HOLE, &mut slots, &|_, _| false);
        let (right, is_evaluated) =
            (Template::new(program, &term, &slots), vec![false; slots.variables.len()]);
        Clause {
            slots,
            left,
            condition: Vec::new(),
            fragments: Vec::new(),
            right,
            shares: 0,
            is_evaluated,
            is_delivery: false,
        }
    }

    /// Its templates in the order of evaluation.
    pub(super) fn templates(&self) -> impl Iterator<Item = &Template> {
        self.condition.iter().flat_map(Fragment::sides).chain([&self.right])
    }

    /// The instance of the left-hand side.
    pub fn portion(&self, signature: &Signature, solution: &Solution) -> Term {
        self.instance(signature, self.left.term(), &solution.bindings)
    }

    /// One of its terms in normal form, with the variables that have values replaced.
    pub fn instance(&self, signature: &Signature, term: &Term, bindings: &[Term]) -> Term {
        term.map_up(|term, operands| {
            match self
                .slots
                .get(term)
                .and_then(|slot| bindings.get(slot as usize))
                .filter(|value| !value.is_hole())
            {
                Some(value) => value.clone(),
                None if operands.is_empty() => term.clone(),
                None => signature.apply_like(term, term.label(), operands),
            }
        })
    }

    /// Each variable that has a value, with that value.
    pub fn substitution<'a>(&'a self, bindings: &'a [Term]) -> impl Iterator<Item = (&'a Term, &'a Term)> {
        self.slots.variables.iter().zip(bindings).filter(|(_, value)| !value.is_hole())
    }
}

/// The variables whose values are finished whenever the pattern matches. A subject at its first 0
/// has had only its eager arguments evaluated; any other subject is finished.
fn evaluated_variables<'a>(
    signature: &'a Signature,
    pattern: &'a Term,
    is_at_zero: bool,
) -> impl Iterator<Item = &'a Term> {
    let mut todo: Vec<(&Term, bool)> = vec![(pattern, is_at_zero)];
    let mut finished: Vec<&Term> = Vec::new();
    while let Some((term, is_at_zero)) = todo.pop() {
        let symbol = &signature[term.symbol()];
        if term.symbol() == SymbolId::VARIABLE && !is_at_zero {
            finished.push(term);
        } else if symbol.axioms.is_free() || signature.builds_numerals(term.symbol()) && !is_at_zero {
            let eager = term
                .operands()
                .enumerate()
                .filter(|(index, _)| symbol.strategy.is_eager_in(symbol.arity, *index));
            todo.extend(eager.map(|(_, operand)| (operand, false)));
        }
    }
    // A repeated variable may be bound at any of its occurrences.
    let mut lazy: FxHashMap<&Term, isize> = FxHashMap::default();
    pattern.variables().for_each(|variable| *lazy.entry(variable).or_default() += 1);
    finished.iter().for_each(|variable| *lazy.entry(variable).or_default() -= 1);
    finished.into_iter().filter(move |variable| lazy[variable] == 0)
}

/// Whether it makes no difference that the variable takes in what an extension would. An equation
/// needs only one match; a rule has to put the variable back where it was.
fn is_spare(signature: &Signature, statement: &Statement, variable: &Term) -> bool {
    let occurrences = |term: &Term| term.variables().filter(|other| *other == variable).count();
    if statement.terms().map(occurrences).sum::<usize>()
        > occurrences(&statement.left) + occurrences(&statement.right)
    {
        return false;
    } else if statement.kind == StatementKind::Equation {
        return true;
    }
    let (left, right): (Term, Term) = (signature.label(&statement.left), signature.label(&statement.right));
    let root: SymbolId = left.symbol();
    let ends = |term: &Term| match term.symbol() == root {
        true if signature[root].axioms.comm => [term.operands().any(|operand| operand == variable); 2],
        true => [0, term.width() - 1].map(|index| term.operand(index) == variable),
        false => [term == variable; 2],
    };
    left.width() > 0
        && occurrences(&right) == 1
        && ends(&left).into_iter().zip(ends(&right)).any(|(before, after)| before && after)
}
