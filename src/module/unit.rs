//! Modules, as lists of the units that their texts and imports contribute.

use super::vocabulary::{OperatorName, Phrase, Vocabulary};
use super::{Program, Statement, flatten};
use crate::syntax::ast::{Attributes, Named};
use crate::syntax::mixfix::Grammar;
use crate::syntax::{Diagnostic, Span};
use crate::term::{Name, Signature};
use std::cell::OnceCell;
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub enum Role {
    Module,
    Theory,
    /// A theory's copy for the parameter of this name.
    Parameter(Name),
}

#[derive(Clone)]
pub struct Operator {
    pub name: OperatorName,
    pub attributes: Attributes,
    pub identity: Option<Phrase>,
    pub span: Span,
}

/// What one module's text declares, after any renaming.
#[derive(Clone)]
pub struct Unit {
    pub role: Role,
    pub sorts: Vec<Named>,
    /// Lower, then upper.
    pub subsorts: Vec<(Named, Name)>,
    pub operators: Vec<Operator>,
    /// In the ids of the signature that they were parsed in; copies of the unit share them.
    pub statements: Rc<[Statement]>,
    pub labels: Vec<Option<Name>>,
    pub vocabulary: Vocabulary,
    /// The name in the text's heading.
    pub origin: Span,
    pub is_renamed: bool,
}

impl Unit {
    pub fn empty(role: Role, origin: Span) -> Unit {
        let (sorts, subsorts, operators, labels, vocabulary) = Default::default();
        Unit {
            role,
            sorts,
            subsorts,
            operators,
            statements: Rc::new([]),
            labels,
            vocabulary,
            origin,
            is_renamed: false,
        }
    }

    /// Whether two routes led to the same copy of the same text.
    pub fn is_same(&self, other: &Unit) -> bool {
        let same_operator = |(a, b): (&Operator, &Operator)| {
            let syntax = |a: &Attributes, b: &Attributes| {
                (a.precedence, &a.gather, &a.format) == (b.precedence, &b.gather, &b.format)
            };
            a.name == b.name && a.identity == b.identity && syntax(&a.attributes, &b.attributes)
        };
        Rc::ptr_eq(&self.statements, &other.statements)
            && (&self.origin, &self.role, &self.labels) == (&other.origin, &other.role, &other.labels)
            && self.sorts.iter().zip(&other.sorts).all(|(a, b)| a.name == b.name)
            && self.subsorts.iter().zip(&other.subsorts).all(|(a, b)| (&a.0.name, &a.1) == (&b.0.name, &b.1))
            && self.operators.len() == other.operators.len()
            && self.operators.iter().zip(&other.operators).all(same_operator)
            && self.vocabulary == other.vocabulary
    }
}

/// Appends the units that are not there yet.
pub fn include(units: &mut Vec<Rc<Unit>>, more: impl IntoIterator<Item = Rc<Unit>>) {
    for unit in more {
        if !units.iter().any(|known| Rc::ptr_eq(known, &unit) || known.is_same(&unit)) {
            units.push(unit);
        }
    }
}

#[derive(Clone)]
pub struct Parameter {
    pub name: Name,
    pub theory: Rc<Module>,
}

/// A module or theory with its imports resolved.
pub struct Module {
    pub name: Name,
    /// Imports come before their importers.
    pub(super) units: Vec<Rc<Unit>>,
    /// Those that are still to be instantiated.
    pub(super) parameters: Vec<Parameter>,
    pub(super) is_theory: bool,
    /// In OBJ, the sort that a default view goes to.
    pub(super) principal: Option<Name>,
    pub(super) signature: OnceCell<Rc<Signature>>,
    pub(super) grammar: OnceCell<Grammar>,
    program: OnceCell<Result<Rc<Program>, Diagnostic>>,
}

impl Module {
    pub(super) fn new(
        name: Name,
        units: Vec<Rc<Unit>>,
        parameters: Vec<Parameter>,
        is_theory: bool,
    ) -> Module {
        let (signature, grammar, program) = (OnceCell::new(), OnceCell::new(), OnceCell::new());
        Module { name, units, parameters, is_theory, principal: None, signature, grammar, program }
    }

    /// One that was not made of units.
    pub(super) fn of_program(program: Program) -> Module {
        let (signature, name) = (Rc::new(program.signature.clone()).into(), program.name.clone());
        Module {
            signature,
            program: Ok(Rc::new(program)).into(),
            ..Module::new(name, Vec::new(), Vec::new(), false)
        }
    }

    pub(super) fn with_principal(self, principal: Option<Name>) -> Module {
        Module { principal, ..self }
    }

    /// Faults in a module expression are reported by the module that imports it.
    pub fn signature(&self) -> &Rc<Signature> {
        self.signature.get_or_init(|| Rc::new(flatten::signature(&self.units, &mut Vec::new())))
    }

    pub fn grammar(&self) -> &Grammar {
        self.grammar.get_or_init(|| Grammar::new(self.signature().clone()))
    }

    pub fn program(&self) -> Result<Rc<Program>, Diagnostic> {
        self.program.get_or_init(|| Program::runnable(self, Default::default(), None).map(Rc::new)).clone()
    }

    /// The sorts that a view or a parameter's copy has to map.
    pub(super) fn theory_sorts(&self) -> impl Iterator<Item = &Name> {
        self.theory_units().flat_map(|unit| &unit.sorts).map(|sort| &sort.name)
    }

    pub(super) fn theory_units(&self) -> impl Iterator<Item = &Rc<Unit>> {
        self.units.iter().filter(|unit| unit.role == Role::Theory)
    }
}
