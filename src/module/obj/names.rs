//! Sorts as OBJ names them: `Elt` or `Elt.X` for a parameter's `X$Elt`, and `Nat.NAT` for `Nat`.

use crate::module::flatten;
use crate::module::instantiate::qualified;
use crate::module::library::Library;
use crate::module::unit::{Module, Parameter, Unit};
use crate::syntax::ast::{Attributes, Declaration, Mapping, ModuleText, Named, Operator, Profile, Type};
use crate::syntax::mixfix::{Goal, Grammar};
use crate::syntax::{Diagnostic, Language};
use crate::term::{Name, Signature, SortId};
use std::rc::Rc;

/// The known sort that `written` stands for, if just one fits.
pub fn full_name<'a>(written: &str, known: impl Iterator<Item = &'a Name> + Clone) -> Option<Name> {
    let exact = |name: &str| known.clone().find(|own| ***own == *name).cloned();
    let (sort, module): (&str, &str) = written.split_once('.').unwrap_or((written, ""));
    let mut of_parameters =
        known.clone().filter(|own| own.rsplit_once('$').is_some_and(|parts| parts.1 == sort));
    exact(written)
        .or_else(|| exact(&qualified(module, sort)))
        .or_else(|| exact(sort))
        .or_else(|| of_parameters.next().filter(|first| of_parameters.all(|other| other == *first)).cloned())
}

pub fn sort_in(written: &mut Named, signature: &Signature) {
    let known: Vec<&Name> = signature.sorts.declared().map(|sort| signature.sorts.name(sort)).collect();
    written.name = full_name(&written.name, known.into_iter())
        .filter(|_| written.span.is_obj())
        .unwrap_or(written.name.clone());
}

/// A mapping from the first signature to the second, with its sorts named in full.
pub fn mapping_in(mapping: &Mapping, [from, to]: [&Signature; 2]) -> Mapping {
    let mut mapping: Mapping = mapping.clone();
    match &mut mapping {
        Mapping::Sort(source, image) => {
            sort_in(source, from);
            if !std::ptr::eq(from, to) {
                sort_in(image, to);
            }
        }
        Mapping::Operator { profile: Some(profile), .. } => profile
            .domain
            .iter_mut()
            .chain([&mut profile.range])
            .for_each(|each| sort_in(&mut each.sort, from)),
        _ => {}
    }
    mapping
}

/// OBJ3 takes the first sort that is declared or imported, and OBJ2 the first that is declared.
pub fn principal_sort(text: &ModuleText, imports: &[Rc<Module>], parameters: &[Parameter]) -> Option<Name> {
    let (is_obj2, mut imports) = (text.header.name.span.source.language() == Language::Obj2, imports.iter());
    let ranked = text.declarations.iter().filter_map(|declaration| match declaration {
        Declaration::PrincipalSort(sort) => Some((0, sort.name.clone())),
        Declaration::Sorts(sorts) => Some((1, sorts.first()?.name.clone())),
        Declaration::Import(_) => imports.next()?.principal.clone().map(|sort| {
            (if &*sort == "Bool" || sort.contains('$') { 3 } else { 1 + u8::from(is_obj2) }, sort)
        }),
        _ => None,
    });
    let of_parameter = parameters
        .first()
        .and_then(|parameter| Some((2, qualified(&parameter.name, parameter.theory.theory_sorts().next()?))));
    ranked.chain(of_parameter).min_by_key(|candidate| candidate.0).map(|candidate| candidate.1)
}

impl Library {
    /// The text with each sort named in full, and with `let` and `vars-of` as plain declarations.
    pub(in crate::module) fn spell_out(&mut self, text: &ModuleText, imported: &[Rc<Unit>]) -> ModuleText {
        let own = text.declarations.iter().flat_map(|declaration| {
            if let Declaration::Sorts(sorts) = declaration { &sorts[..] } else { &[] }
        });
        let known: Vec<&Name> =
            imported.iter().flat_map(|unit| &unit.sorts).chain(own).map(|sort| &sort.name).collect();
        self.warn_of_namesakes(text, imported);
        let resolve = |sort: &mut Named| {
            sort.name = full_name(&sort.name, known.iter().copied()).unwrap_or(sort.name.clone())
        };
        let mut spelt = ModuleText { declarations: Vec::new(), ..text.clone() };
        for mut declaration in text.declarations.iter().cloned() {
            match &mut declaration {
                Declaration::Subsorts(groups) => groups.iter_mut().flatten().for_each(resolve),
                Declaration::Operators(operators) => {
                    for Operator { profile, .. } in operators {
                        profile
                            .domain
                            .iter_mut()
                            .chain([&mut profile.range])
                            .for_each(|each| resolve(&mut each.sort));
                    }
                }
                Declaration::Variables(_, sort) | Declaration::Let(_, Some(sort), _) => {
                    resolve(&mut sort.sort)
                }
                Declaration::PrincipalSort(sort) => resolve(sort),
                Declaration::VariablesOf(expression) => {
                    if let Ok(module) = self.evaluate(expression, &[]) {
                        let named =
                            |name: &Name| Named { name: name.clone(), span: expression.head().span.clone() };
                        let declare = |(name, sort): (&Name, &SortId)| {
                            Declaration::Variables(
                                vec![named(name)],
                                Type::of(named(module.signature().sorts.name(*sort))),
                            )
                        };
                        spelt.declarations.extend(module.signature().variables.iter().map(declare));
                    }
                }
                _ => {}
            }
            spelt.declarations.push(declaration);
        }
        for index in 0..spelt.declarations.len() {
            if let Declaration::Let(name, sort, term) = spelt.declarations[index].clone()
                && let Some(range) = sort.or_else(|| self.sort_of(&term, &spelt, imported))
            {
                spelt.declarations[index] = Declaration::Operators(vec![Operator {
                    name,
                    profile: Profile { domain: Vec::new(), range },
                    attributes: Attributes::default(),
                }]);
            }
        }
        spelt
    }

    /// A fault in the term is reported with the equation that `let` comes with.
    fn sort_of(
        &mut self,
        term: &crate::syntax::Bubble,
        text: &ModuleText,
        imported: &[Rc<Unit>],
    ) -> Option<Type> {
        let units: Vec<Rc<Unit>> =
            imported.iter().cloned().chain([Rc::new(self.declarations(text, imported))]).collect();
        let signature: Rc<Signature> = Rc::new(flatten::signature(&units, &mut Vec::new()));
        let parsed = Grammar::new(signature.clone())
            .parse(term, Goal::Term(SortId::NONE), &mut Vec::new())
            .map_err(|fault| self.report(fault))
            .ok()?;
        let sort: SortId = super::Retracts::sort_after(&signature, &parsed.terms[0]);
        Some(Type::of(Named { name: signature.sorts.name(sort).clone(), span: term.whole() }))
    }

    fn warn_of_namesakes(&mut self, text: &ModuleText, imported: &[Rc<Unit>]) {
        let mut sorts: Vec<&Name> =
            imported.iter().flat_map(|unit| &unit.sorts).map(|sort| &sort.name).collect();
        sorts.sort_unstable();
        if let Some(twice) = sorts.windows(2).find(|pair| pair[0] == pair[1]) {
            let message: String =
                format!("two imports declare the sort `{}`, and they are taken as one", twice[0]);
            self.diagnostics.push(
                Diagnostic::warning(&text.header.name.span, message)
                    .with_help("rename one with `* (sort … to …)`"),
            );
        }
    }
}
