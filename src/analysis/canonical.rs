//! The canonical replacement map of section 5.2: the arguments that left-hand sides look into.

use crate::module::{Program, Statement};
use crate::syntax::ast::StatementKind;
use crate::term::{Signature, SymbolId, Term};
use std::collections::BTreeMap;

/// What the left-hand sides have at one argument of one operator.
#[derive(Default)]
pub struct Argument<'a> {
    /// The first with no variable there.
    pub pattern: Option<&'a Statement>,
    pub has_variable: bool,
    /// One has a variable there that is repeated or has a lower sort, so that evaluation can help it match.
    pub has_test: bool,
}

/// By operator and index.
pub struct Canonical<'a>(pub BTreeMap<(SymbolId, i32), Argument<'a>>);

/// The user's equations. The paper has no memberships, and rules pay no heed to annotations.
pub fn equations(program: &Program) -> impl Iterator<Item = &Statement> + Clone {
    program.own_statements().filter(|statement| statement.kind == StatementKind::Equation)
}

impl<'a> Canonical<'a> {
    pub fn of(program: &'a Program) -> Canonical<'a> {
        let (signature, mut map): (&Signature, BTreeMap<(SymbolId, i32), Argument<'a>>) =
            (&program.signature, BTreeMap::new());
        for statement in equations(program) {
            let is_linear: bool = statement.repeated_variable().is_none();
            let is_repeated = |variable: &Term| {
                !is_linear && statement.left.variables().filter(|other| *other == variable).count() > 1
            };
            for term in statement.left.subterms() {
                for (index, operand) in term.operands().enumerate() {
                    let argument: &mut Argument<'a> =
                        map.entry((term.symbol(), index as i32 + 1)).or_default();
                    if operand.symbol() == SymbolId::VARIABLE {
                        let mut declared =
                            signature[term.symbol()].ranks.iter().map(|rank| rank.domain[index]);
                        argument.has_variable = true;
                        argument.has_test |= is_repeated(operand)
                            || declared.any(|sort| !signature.sorts.leq(sort, operand.sort()));
                    } else {
                        argument.pattern.get_or_insert(statement);
                    }
                }
            }
        }
        Canonical(map)
    }

    /// Each operator and index of the map, with an equation that puts it there.
    pub fn indices(&self) -> impl Iterator<Item = (SymbolId, i32, &'a Statement)> {
        self.0.iter().filter_map(|(&(symbol, index), argument)| Some((symbol, index, argument.pattern?)))
    }

    /// Those that the annotations have with neither sign.
    pub fn uncovered(&self, signature: &Signature) -> impl Iterator<Item = (SymbolId, i32, &'a Statement)> {
        self.indices().filter(|&(symbol, index, _)| {
            ![index, -index]
                .into_iter()
                .any(|index| signature[symbol].strategy.has(signature[symbol].arity, index))
        })
    }
}
