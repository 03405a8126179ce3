//! An OBJ module's equations: a variable may be declared anew between them, and attributes add some.

use crate::module::Statement;
use crate::module::library::Library;
use crate::module::undeclared::Spoilt;
use crate::module::unit::{Operator, Unit};
use crate::syntax::ast::{Declaration, ModuleText};
use crate::syntax::mixfix::{Goal, Grammar};
use crate::syntax::{Diagnostic, Severity};
use crate::term::{Label, Signature, SymbolId, Term};
use std::rc::Rc;

/// An equation that is no rewrite rule is an axiom like any other in a theory.
pub fn unusable(fault: &Diagnostic, is_in_theory: bool) -> Diagnostic {
    Diagnostic::new(
        if is_in_theory { Severity::Advice } else { Severity::Warning },
        fault.span(),
        format!("{}, so the equation is not used for rewriting", fault.message()),
    )
}

impl Library {
    /// `signature` has the last declaration of each variable.
    pub(in crate::module) fn obj_statements(
        &mut self,
        text: &ModuleText,
        unit: &Unit,
        signature: &Rc<Signature>,
        grammar: &Grammar,
        faults: &Spoilt,
    ) -> Vec<Statement> {
        let (mut all, mut variables) = (Vec::new(), signature.variables.clone());
        for run in text.declarations.chunk_by(|a, b| {
            matches!(a, Declaration::Variables(..)) || !matches!(b, Declaration::Variables(..))
        }) {
            for declaration in run {
                if let Declaration::Variables(names, sort) = declaration
                    && let Some(sort) = signature.sorts.named(&sort.sort.name)
                {
                    variables.extend(names.iter().map(|name| (name.name.clone(), sort)));
                }
            }
            let earlier: Option<Grammar> = (variables != signature.variables).then(|| {
                Grammar::new(Rc::new(Signature {
                    variables: variables.clone(),
                    ..Signature::clone(signature)
                }))
            });
            all.extend(self.statements(text, run, signature, earlier.as_ref().unwrap_or(grammar), faults));
        }
        all.retain(|statement| {
            let is_variable: bool = statement.left.symbol() == SymbolId::VARIABLE;
            self.diagnostics.extend(is_variable.then(|| {
                unusable(
                    &Diagnostic::error(&statement.span, "the left-hand side is a variable"),
                    text.is_theory,
                )
            }));
            !is_variable
        });
        for operator in &unit.operators {
            match laws(operator, signature, grammar) {
                Ok(laws) => all.extend(laws),
                Err(fault) => self.diagnostics.push(fault),
            }
        }
        all
    }
}

/// The label of the equations that attributes give.
pub const LAW: &str = "attribute";

/// The equations of `idr:` and `idem`.
fn laws(operator: &Operator, signature: &Signature, grammar: &Grammar) -> Result<Vec<Statement>, Diagnostic> {
    let (attributes, found) =
        (&operator.attributes, operator.name.find(signature).zip(operator.name.rank(signature)));
    let Some((symbol, rank)) =
        found.filter(|_| attributes.idempotence_law || attributes.identity_law.is_some())
    else {
        return Ok(Vec::new());
    };
    let kind = signature.sorts.kind(rank.range);
    if rank.domain.len() != 2 || rank.domain.iter().all(|&sort| signature.sorts.kind(sort) != kind) {
        return Err(Diagnostic::error(
            &operator.span,
            "an operator with `idr:` or `idem` needs two arguments, with sorts related to the result's",
        ));
    }
    let [left, right]: [Term; 2] = [0, 1].map(|side| Term::variable("X".into(), rank.domain[side]));
    let mut sides: Vec<([Term; 2], &Term)> = Vec::new();
    if let Some(bubble) = &attributes.identity_law {
        let identity: Term = grammar.parse(bubble, Goal::Term(kind), &mut Vec::new())?.terms.remove(0);
        sides.extend(
            [([left.clone(), identity.clone()], &left), ([identity, right.clone()], &right)]
                .into_iter()
                .take(2 - usize::from(signature[symbol].axioms.comm)),
        );
    }
    sides.extend(attributes.idempotence_law.then(|| ([left.clone(), left.clone()], &left)));
    sides.retain(|(operands, value)| {
        signature.kind_of(value) == kind
            && (0..2).all(|side| signature.kind_of(&operands[side]) == signature.domain_kind(symbol, side))
    });
    Ok(sides
        .into_iter()
        .map(|(mut operands, value)| {
            let left: Term = signature.raw(symbol, Label::FRESH, &mut operands);
            Statement { label: Some(LAW.into()), ..Statement::equation(left, value.clone(), &operator.span) }
        })
        .collect())
}
