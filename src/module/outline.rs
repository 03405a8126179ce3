//! What a transformation needs of a module: its declarations in one list, and a way to add to them.

use super::Statement;
use super::unit::{Module, Operator, Role, Unit};
use super::vocabulary::{OperatorName, Phrase, SortName, Vocabulary};
use crate::syntax::ast::Attributes;
use crate::syntax::{Diagnostic, Span};
use crate::term::{Name, Rank, Signature, SymbolId, Term};
use std::rc::Rc;

/// A module with its imports written out, apart from the built-in data types.
#[derive(Default)]
pub struct Outline {
    pub imports: Vec<Name>,
    pub sorts: Vec<Name>,
    pub subsorts: Vec<(Name, Name)>,
    pub operators: Vec<(SymbolId, Rank)>,
}

/// Whether the text is that of a built-in data type.
pub fn is_data(span: &Span) -> bool {
    span.source.is_built_in() && span.source.name().contains("/data.")
}

impl Module {
    pub fn outline(&self) -> Result<Outline, Diagnostic> {
        let (mut outline, signature): (Outline, &Signature) = (Outline::default(), self.signature());
        for unit in &self.units {
            if is_data(&unit.origin)
                && (unit.is_renamed
                    || !unit.origin.source.name().ends_with(".maude")
                        && !["BOOL", "TRUTH", "TRUTH-VALUE"].contains(&unit.origin.text()))
            {
                return Err(Diagnostic::error(
                    self.origin(),
                    format!(
                        "the built-in {} is not Maude's own here, so it cannot be written out",
                        unit.origin.text()
                    ),
                ));
            } else if is_data(&unit.origin) {
                outline.imports.push(unit.origin.text().into());
                continue;
            }
            let new =
                unit.sorts.iter().map(|sort| sort.name.clone()).filter(|sort| !outline.sorts.contains(sort));
            outline.sorts.extend(new.collect::<Vec<Name>>());
            outline
                .subsorts
                .extend(unit.subsorts.iter().map(|(lower, upper)| (lower.name.clone(), upper.clone())));
            outline.operators.extend(
                unit.operators
                    .iter()
                    .filter_map(|operator| operator.name.find(signature).zip(operator.name.rank(signature))),
            );
        }
        Ok(outline)
    }

    /// The name in the heading of its last text.
    pub fn origin(&self) -> &Span {
        &self.units[self.units.len() - 1].origin
    }

    /// The module with further operators and equations, and `term` in it. All three are given in `signature`.
    pub fn extended(
        &self,
        signature: &Signature,
        operators: &[(SymbolId, Span)],
        statements: Vec<Statement>,
        term: Term,
    ) -> Option<(Rc<Module>, Term)> {
        let declarations = operators.iter().flat_map(|(id, span)| {
            let symbol = &signature[*id];
            let attributes = Attributes {
                axioms: symbol.axioms,
                strategy: Some(
                    symbol.strategy.indices(symbol.arity).map(|index| (index, span.clone())).collect(),
                ),
                precedence: Some(symbol.precedence),
                gather: Some(symbol.gather_letters().collect()),
                is_constructor: symbol.is_constructor,
                ..Attributes::default()
            };
            symbol.ranks.iter().map(move |rank| {
                let (domain, range) = (
                    rank.domain.iter().map(|&sort| SortName::of(signature, sort)).collect(),
                    SortName::of(signature, rank.range),
                );
                Operator {
                    name: OperatorName { name: symbol.name.clone(), domain, range },
                    attributes: attributes.clone(),
                    identity: None,
                    span: span.clone(),
                }
            })
        });
        let mut vocabulary: Vocabulary = Vocabulary::default();
        statements.iter().for_each(|statement| statement.note_in(&mut vocabulary, signature));
        let unit = Unit {
            operators: declarations.collect(),
            labels: statements.iter().map(|statement| statement.label.clone()).collect(),
            statements: statements.into(),
            vocabulary,
            ..Unit::empty(Role::Module, operators.first()?.1.clone())
        };
        // The module's own text stays last, which is what has its statements tried first.
        let mut units: Vec<Rc<Unit>> = self.units.clone();
        units.insert(units.len() - 1, Rc::new(unit));
        let (module, phrase) = (
            Module::new(self.name.clone(), units, self.parameters.clone(), self.is_theory),
            Phrase::new(signature, term, Vec::new()),
        );
        let term: Term =
            phrase.vocabulary.translator(module.signature()).and_then(|into| into.term(&phrase.term)).ok()?;
        Some((Rc::new(module), term))
    }
}
