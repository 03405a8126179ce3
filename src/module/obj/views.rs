//! Default views: what an OBJ view leaves unsaid is filled in, and it then is a view like any other.

use super::names::{full_name, mapping_in, sort_in};
use crate::module::instantiate::{parameter_units, qualified};
use crate::module::library::{Library, Reported};
use crate::module::unit::{Module, Operator, Parameter, Role, Unit};
use crate::module::view::View;
use crate::module::vocabulary::{OperatorName, SortName};
use crate::syntax::ast::{
    Actual, Declaration, Header, Mapping, ModuleExpression, Named, Profile, Type, ViewText,
};
use crate::syntax::{Diagnostic, Span};
use crate::term::{Name, Rank, Signature, SortId, SymbolId};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A theory as an actual is taken like an object, so that it leaves no parameter behind.
fn as_object(module: Rc<Module>) -> Rc<Module> {
    if !module.is_theory {
        return module;
    }
    let unit = |unit: &Rc<Unit>| {
        if unit.role == Role::Theory {
            Rc::new(Unit { role: Role::Module, ..Unit::clone(unit) })
        } else {
            unit.clone()
        }
    };
    Rc::new(
        Module::new(
            module.name.clone(),
            module.units.iter().map(unit).collect(),
            module.parameters.clone(),
            false,
        )
        .with_principal(module.principal.clone()),
    )
}

struct Defaults<'a> {
    from: &'a Module,
    to: &'a Module,
    sorts: FxHashMap<Name, Name>,
    /// The name of each operator's image, or `None` if that is a term.
    operators: FxHashMap<Name, Option<Name>>,
}

impl Defaults<'_> {
    fn rank(&self, operator: &OperatorName) -> Option<Rank> {
        let image = |sort: &SortName| SortName {
            name: self.sorts.get(&sort.name).unwrap_or(&sort.name).clone(),
            ..*sort
        };
        OperatorName {
            name: operator.name.clone(),
            domain: operator.domain.iter().map(image).collect(),
            range: image(&operator.range),
        }
        .rank(self.to.signature())
    }

    /// The operator of the same name, or else the only one with that rank and its axioms.
    fn image(&self, operator: &Operator) -> Option<SymbolId> {
        let (signature, rank, wanted): (&Signature, Rank, _) =
            (self.to.signature(), self.rank(&operator.name)?, operator.attributes.axioms);
        let name: &Name = match self.operators.get(&operator.name.name) {
            Some(image) => image.as_ref()?,
            None => &operator.name.name,
        };
        let mut fitting = signature.operators().filter(|(_, symbol)| {
            let fits = |own: &Rank| {
                own.domain == rank.domain
                    && if own.domain.is_empty() {
                        signature.sorts.leq(own.range, rank.range)
                    } else {
                        own.range == rank.range
                    }
            };
            symbol.ranks.iter().any(fits)
                && (symbol.axioms.assoc || !wanted.assoc)
                && (symbol.axioms.comm || !wanted.comm)
        });
        signature
            .find(name, &rank)
            .or_else(|| fitting.next().filter(|_| fitting.next().is_none()).map(|found| found.0))
    }

    /// If the constant is the identity of an operator, the identity of that operator's image.
    fn identity_image(&self, constant: &Operator) -> Option<Name> {
        let identity = |operator: &Operator| {
            operator
                .attributes
                .identity
                .as_ref()
                .or(operator.attributes.identity_law.as_ref())
                .map(|term| Name::from(term.whole().text()))
        };
        let owner: &Operator = self
            .from
            .theory_units()
            .flat_map(|unit| &unit.operators)
            .find(|operator| identity(operator).as_ref() == Some(&constant.name.name))?;
        let (image, signature): (SymbolId, &Signature) = (self.image(owner)?, self.to.signature());
        let built_in: Option<&str> = signature[image].builtin.and_then(|meaning| {
            use crate::term::Builtin::{Add, And, Or, Xor};
            [(Add, "0"), (And, "true"), (Or, "false"), (Xor, "false")]
                .into_iter()
                .find(|pair| pair.0 == meaning)
                .map(|pair| pair.1)
        });
        self.to
            .units
            .iter()
            .flat_map(|unit| &unit.operators)
            .filter(|operator| operator.name.find(signature) == Some(image))
            .find_map(identity)
            .or(built_in.map(Name::from))
    }
}

impl Library {
    pub(in crate::module) fn completed_view(
        &mut self,
        text: &ViewText,
        from: Rc<Module>,
        to: Rc<Module>,
    ) -> Result<View, Reported> {
        let (to, mut declarations): (Rc<Module>, Vec<Declaration>) = (as_object(to), Vec::new());
        let (signatures, named): ([&Signature; 2], _) =
            ([from.signature(), to.signature()], |name: &Name| Named {
                name: name.clone(),
                span: text.header.name.span.clone(),
            });
        let mut defaults =
            Defaults { from: &from, to: &to, sorts: FxHashMap::default(), operators: FxHashMap::default() };
        for declaration in text.declarations.iter().cloned() {
            declarations.push(match declaration {
                Declaration::Mapping(mapping) => Declaration::Mapping(mapping_in(&mapping, signatures)),
                Declaration::Variables(names, mut sort) => {
                    sort_in(&mut sort.sort, signatures[0]);
                    Declaration::Variables(names, sort)
                }
                Declaration::EitherMapping([(source, left), (image, right)]) => {
                    let is_plain: bool = !signatures[0].named(&source.name).is_empty()
                        && (image.name.contains('_') || !signatures[1].named(&image.name).is_empty());
                    let root: Option<&Name> = from
                        .theory_units()
                        .flat_map(|unit| &unit.operators)
                        .map(|operator| &operator.name.name)
                        .filter(|name| name.split(['_', ' ']).all(|part| source.name.contains(part)))
                        .max_by_key(|name| name.replace('_', "").len());
                    defaults.operators.insert(
                        if is_plain { source.name.clone() } else { root.unwrap_or(&source.name).clone() },
                        is_plain.then(|| image.name.clone()),
                    );
                    if is_plain {
                        Declaration::Mapping(Mapping::Operator {
                            from: source,
                            profile: None,
                            to: image,
                            attributes: Box::default(),
                        })
                    } else {
                        Declaration::TermMapping(left, right)
                    }
                }
                other => other,
            });
            if let Some(Declaration::Mapping(Mapping::Sort(source, image))) = declarations.last() {
                defaults.sorts.insert(source.name.clone(), image.name.clone());
            }
        }
        let principal: Option<&Name> = from
            .theory_sorts()
            .find(|sort| from.principal.as_ref() == Some(sort))
            .or(from.theory_sorts().next());
        let known: Vec<&Name> =
            signatures[1].sorts.declared().map(|sort: SortId| signatures[1].sorts.name(sort)).collect();
        for sort in from.theory_sorts() {
            let image: Option<Name> = to
                .principal
                .clone()
                .filter(|_| principal == Some(sort))
                .or_else(|| full_name(sort, known.iter().copied()));
            if let Some(image) = image.filter(|_| !defaults.sorts.contains_key(sort)) {
                declarations.push(Declaration::Mapping(Mapping::Sort(named(sort), named(&image))));
                defaults.sorts.insert(sort.clone(), image);
            }
        }
        for operator in from
            .theory_units()
            .flat_map(|unit| &unit.operators)
            .filter(|operator| !defaults.operators.contains_key(&operator.name.name))
        {
            let image: Option<Name> = defaults
                .identity_image(operator)
                .or_else(|| Some(signatures[1][defaults.image(operator)?].name.clone()));
            let written = |sort: &SortName| Type::of(named(&sort.name));
            let profile = Some(Profile {
                domain: operator.name.domain.iter().map(written).collect(),
                range: written(&operator.name.range),
            });
            declarations.extend(image.map(|image| {
                Declaration::Mapping(Mapping::Operator {
                    from: named(&operator.name.name),
                    profile,
                    to: named(&image),
                    attributes: Box::default(),
                })
            }));
        }
        self.view_between(&ViewText { declarations, ..text.clone() }, from.clone(), to.clone())
    }

    fn actual(
        &mut self,
        parameter: &Parameter,
        actual: &Actual,
        scope: &[Parameter],
    ) -> Result<Rc<View>, Reported> {
        let head: &Named = actual.target.head();
        let is_name: bool = matches!(actual.target, ModuleExpression::Named(_));
        let target: Rc<Module> = match scope.iter().find(|outer| is_name && outer.name == head.name) {
            Some(outer) => {
                let principal: Option<Name> =
                    outer.theory.theory_sorts().next().map(|sort| qualified(&outer.name, sort));
                Rc::new(
                    Module::new(outer.name.clone(), parameter_units(outer), Vec::new(), false)
                        .with_principal(principal),
                )
            }
            None if is_name && self.has(head, true) => {
                let view: Rc<View> = self.view(head)?;
                let message: String = format!(
                    "the parameter `{}` needs a view from {}, but `{}` is from {}",
                    parameter.name, parameter.theory.name, view.name, view.from.name
                );
                return if view.from.name == parameter.theory.name {
                    Ok(view)
                } else {
                    Err(self.report(Diagnostic::error(&head.span, message)))
                };
            }
            // A sort stands for its module, with that sort as the principal one.
            None if is_name
                && !self.has(head, false)
                && let (sort, qualifier) = head.name.split_once('.').unwrap_or((&head.name, ""))
                && let Some(declarer) = Some(Name::from(qualifier))
                    .filter(|name| !name.is_empty())
                    .or_else(|| self.declarer_of(sort, true)) =>
            {
                let module: Rc<Module> = self.module(&Named { name: declarer, span: head.span.clone() })?;
                Rc::new(
                    Module::new(head.name.clone(), module.units.clone(), Vec::new(), false)
                        .with_principal(Some(sort.into())),
                )
            }
            None => self.evaluate(&actual.target, scope)?,
        };
        let (header, ends) = (
            Header {
                name: Named { name: target.name.clone(), span: head.span.clone() },
                parameters: Vec::new(),
            },
            &actual.target,
        );
        let text = ViewText {
            header,
            from: ends.clone(),
            to: ends.clone(),
            declarations: actual.mappings.clone(),
            is_damaged: false,
        };
        self.completed_view(&text, parameter.theory.clone(), target).map(Rc::new)
    }

    /// `M[A, …]`.
    pub(in crate::module) fn apply(
        &mut self,
        module: &Module,
        at: &Span,
        actuals: &[Actual],
        scope: &[Parameter],
    ) -> Result<Module, Reported> {
        self.check_count(module, at, actuals.len())?;
        let views: Result<Vec<Rc<View>>, Reported> = module
            .parameters
            .iter()
            .zip(actuals)
            .map(|(parameter, actual)| self.actual(parameter, actual, scope))
            .collect();
        Ok(self.bind(module, at, &views?)?.0)
    }
}
