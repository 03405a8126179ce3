//! Module expressions: names, sums and renamings.

use super::library::{Library, Reported};
use super::morphism::{Morphism, OperatorImage};
use super::unit::{Module, Parameter, Unit, include};
use super::vocabulary::OperatorName;
use crate::syntax::Diagnostic;
use crate::syntax::ast::{Mapping, ModuleExpression, Named, Profile};
use crate::term::{Signature, SymbolId};
use std::rc::Rc;

impl Library {
    /// `scope` holds the parameters of the text that the expression stands in.
    pub(super) fn evaluate(
        &mut self,
        expression: &ModuleExpression,
        scope: &[Parameter],
    ) -> Result<Rc<Module>, Reported> {
        Ok(Rc::new(match expression {
            ModuleExpression::Named(name) => return self.module(name),
            ModuleExpression::Sum(parts) => {
                let (mut units, mut names, mut is_theory) = (Vec::new(), Vec::new(), false);
                let mut principal = None;
                for part in parts {
                    let module: Rc<Module> = self.import(part, scope)?;
                    include(&mut units, module.units.iter().cloned());
                    names.push(module.name.clone());
                    is_theory |= module.is_theory;
                    principal = principal.or(module.principal.clone());
                }
                Module::new(names.join(" + ").into(), units, Vec::new(), is_theory).with_principal(principal)
            }
            ModuleExpression::Renaming(inner, mappings) => {
                let module: Rc<Module> = self.evaluate(inner, scope)?;
                self.renamed(&module, mappings)?
            }
            ModuleExpression::Defined(inner, sort) => {
                let module: Rc<Module> = self.evaluate(inner, scope)?;
                let principal = module.principal.clone().ok_or_else(|| {
                    self.report(Diagnostic::error(
                        &sort.span,
                        format!("{} has no sort to rename", module.name),
                    ))
                })?;
                self.renamed(
                    &module,
                    &[Mapping::Sort(Named { name: principal, span: sort.span.clone() }, sort.clone())],
                )?
            }
            ModuleExpression::Applied(inner, actuals) => {
                let module: Rc<Module> = self.evaluate(inner, scope)?;
                self.apply(&module, &inner.head().span, actuals, scope)?
            }
            ModuleExpression::Instance(inner, arguments) => {
                let module: Rc<Module> = self.evaluate(inner, scope)?;
                self.instantiate(&module, &inner.head().span, arguments, scope)?.0
            }
        }))
    }

    fn renamed(&mut self, module: &Module, mappings: &[Mapping]) -> Result<Module, Reported> {
        let (renaming, mut units): (Morphism, Vec<Rc<Unit>>) = (self.renaming(module, mappings)?, Vec::new());
        include(&mut units, module.units.iter().map(|unit| renaming.unit(unit)));
        let principal = module.principal.as_ref().map(|sort| renaming.sort(sort));
        Ok(Module::new(
            format!("{} * (…)", module.name).into(),
            units,
            module.parameters.clone(),
            module.is_theory,
        )
        .with_principal(principal))
    }

    fn renaming(&mut self, module: &Module, mappings: &[Mapping]) -> Result<Morphism, Reported> {
        let signature: &Rc<Signature> = module.signature();
        let mut renaming = Morphism::identity(signature);
        let idle = |what: &str, name: &Named| {
            Diagnostic::warning(
                &name.span,
                format!("`{}` has no such {what} `{}` to rename", module.name, name.name),
            )
        };
        for mapping in mappings {
            match &super::obj::mapping_in(mapping, [signature, signature]) {
                Mapping::Label(from, to) => _ = renaming.labels.insert(from.name.clone(), to.name.clone()),
                Mapping::Sort(from, _) if signature.sorts.named(&from.name).is_none() => {
                    let known = signature.sorts.declared().map(|sort| &**signature.sorts.name(sort));
                    self.diagnostics.push(idle("sort", from).suggesting(&from.name, known));
                }
                Mapping::Sort(from, to) => {
                    renaming.sorts.insert(from.name.clone(), to.name.clone());
                    let class: Option<SymbolId> = super::objects::class_constant(signature, &from.name);
                    renaming.operators.extend(
                        class.map(|class| (class, OperatorImage::Named(to.name.clone(), Box::default()))),
                    );
                }
                Mapping::Operator { from, profile, to, attributes } => {
                    let symbols: Vec<SymbolId> = mapped_operators(signature, from, profile.as_ref());
                    self.diagnostics.extend(symbols.is_empty().then(|| idle("operator", from)));
                    for symbol in symbols {
                        let places: usize = to.name.matches('_').count();
                        if places != 0 && places != signature[symbol].arity {
                            let message: String = format!(
                                "`{}` has {places} underscores, but `{}` has arity {}",
                                to.name, from.name, signature[symbol].arity
                            );
                            return Err(self.report(Diagnostic::error(&to.span, message)));
                        }
                        renaming
                            .operators
                            .entry(symbol)
                            .or_insert_with(|| OperatorImage::Named(to.name.clone(), attributes.clone()));
                    }
                }
            }
        }
        Ok(renaming)
    }
}

/// The operators that `op NAME` or `op NAME : PROFILE` picks out.
pub fn mapped_operators(signature: &Signature, name: &Named, profile: Option<&Profile>) -> Vec<SymbolId> {
    match profile {
        Some(profile) => OperatorName::written(name, profile).find(signature).into_iter().collect(),
        None => signature.named(&name.name).to_vec(),
    }
}
