//! Views: how a module meets a theory.

use super::flatten;
use super::library::{Library, Reported};
use super::morphism::{Morphism, OperatorImage};
use super::rename::mapped_operators;
use super::unit::{Module, include};
use super::vocabulary::{Meaning, OperatorName, Phrase, SortName};
use crate::syntax::ast::{Declaration, Mapping, Named, ViewText};
use crate::syntax::mixfix::{Goal, Grammar};
use crate::syntax::{Bubble, Diagnostic};
use crate::term::{Name, Signature, SortId, SymbolId, Term};
use std::rc::Rc;

pub struct View {
    pub name: Name,
    pub from: Rc<Module>,
    /// Its free parameters are the view's.
    pub to: Rc<Module>,
    /// Every sort of the theory, with its image.
    pub sorts: Vec<(Name, Name)>,
    pub operators: Vec<(OperatorName, Meaning)>,
}

impl Library {
    pub(super) fn elaborate_view(&mut self, text: &ViewText) -> Result<View, Reported> {
        let (parameters, mut units) = self.parameters(&text.header)?;
        let (from, target) = (self.import(&text.from, &[]), self.import(&text.to, &parameters));
        let (from, target): (Rc<Module>, Rc<Module>) = (from?, target?);
        if !from.is_theory {
            return Err(self.report(Diagnostic::error(
                &text.from.head().span,
                format!("a view starts from a theory, but `{}` is a module", from.name),
            )));
        }
        include(&mut units, target.units.iter().cloned());
        let to = Rc::new(
            Module::new(target.name.clone(), units, parameters, target.is_theory)
                .with_principal(target.principal.clone()),
        );
        if text.header.name.span.is_obj() {
            self.completed_view(text, from, to)
        } else {
            self.view_between(text, from, to)
        }
    }

    pub(super) fn view_between(
        &mut self,
        text: &ViewText,
        from: Rc<Module>,
        to: Rc<Module>,
    ) -> Result<View, Reported> {
        let reported: usize = self.diagnostics.len();
        let mut morphism = Morphism::identity(from.signature());
        self.map_sorts(text, &from, &to, &mut morphism);
        if text.is_damaged || self.diagnostics[reported..].iter().any(Diagnostic::is_error) {
            return Err(Reported);
        }
        self.map_operators(text, &from, &mut morphism);
        self.map_terms(text, &from, &to, &mut morphism);
        let mut operators: Vec<(OperatorName, Meaning)> = Vec::new();
        for operator in from.theory_units().flat_map(|unit| &unit.operators) {
            let image: Meaning = morphism.operator(&operator.name);
            if let Meaning::Operator(wanted) = &image
                && wanted.find(to.signature()).is_none()
            {
                let domain: String = wanted.domain.iter().map(|sort| format!("{} ", sort.name)).collect();
                let message: String = format!(
                    "the view needs `op {} : {domain}-> {}` in {}",
                    wanted.name, wanted.range.name, to.name
                );
                let help: String = format!(
                    "map it with `op {0} to NAME .`{1}",
                    operator.name.name,
                    if text.header.name.span.is_obj() { "" } else { " or `op … to term …`" }
                );
                self.report(Diagnostic::error(&text.header.name.span, message).with_help(help));
            }
            operators.push((operator.name.clone(), image));
        }
        if self.diagnostics[reported..].iter().any(Diagnostic::is_error) {
            return Err(Reported);
        }
        let sorts: Vec<(Name, Name)> =
            from.theory_sorts().map(|sort| (sort.clone(), morphism.sort(sort))).collect();
        Ok(View { name: text.header.name.name.clone(), from, to, sorts, operators })
    }

    fn map_sorts(&mut self, text: &ViewText, from: &Module, to: &Module, morphism: &mut Morphism) {
        let sorts = &to.signature().sorts;
        let known = || sorts.declared().map(|sort| &**sorts.name(sort));
        for declaration in &text.declarations {
            let Declaration::Mapping(Mapping::Sort(source, image)) = declaration else { continue };
            if !from.theory_sorts().any(|sort| *sort == source.name) {
                let fault = Diagnostic::error(
                    &source.span,
                    format!("the theory {} does not declare the sort `{}`", from.name, source.name),
                );
                self.report(fault.suggesting(&source.name, from.theory_sorts().map(|sort| &**sort)));
            } else if sorts.named(&image.name).is_none() {
                self.report(
                    Diagnostic::error(&image.span, format!("{} has no sort `{}`", to.name, image.name))
                        .suggesting(&image.name, known()),
                );
            }
            morphism.sorts.insert(source.name.clone(), image.name.clone());
            let class: Option<SymbolId> = super::objects::class_constant(from.signature(), &source.name);
            morphism
                .operators
                .extend(class.map(|class| (class, OperatorImage::Named(image.name.clone(), Box::default()))));
        }
        let view: &Named = &text.header.name;
        for sort in from
            .theory_sorts()
            .filter(|sort| !morphism.sorts.contains_key(*sort) && sorts.named(sort).is_none())
        {
            let fault = Diagnostic::error(
                &view.span,
                format!("the view leaves the sort `{sort}` unmapped, and {} has none of that name", to.name),
            );
            self.report(fault.with_help(format!("add `sort {sort} to SORT .`")));
        }
        for (lower, upper) in from.theory_units().flat_map(|unit| &unit.subsorts) {
            let (lower, upper): (Name, Name) = (morphism.sort(&lower.name), morphism.sort(upper));
            let Some((a, b)) =
                sorts.named(&lower).zip(sorts.named(&upper)).filter(|&(a, b)| !sorts.leq(a, b))
            else {
                continue;
            };
            let report = if sorts.kind(a) == sorts.kind(b) { Diagnostic::warning } else { Diagnostic::error };
            self.diagnostics
                .push(report(&view.span, format!("the view needs `{lower} < {upper}` in {}", to.name)));
        }
    }

    fn map_operators(&mut self, text: &ViewText, from: &Module, morphism: &mut Morphism) {
        for declaration in &text.declarations {
            let Declaration::Mapping(Mapping::Operator { from: source, profile, to, .. }) = declaration
            else {
                continue;
            };
            let mut symbols: Vec<SymbolId> = mapped_operators(from.signature(), source, profile.as_ref());
            symbols.retain(|&symbol| is_in_theory(from, symbol));
            if symbols.is_empty() {
                let known =
                    from.theory_units().flat_map(|unit| &unit.operators).map(|operator| &*operator.name.name);
                let fault = Diagnostic::error(
                    &source.span,
                    format!("the theory {} declares no such operator `{}`", from.name, source.name),
                );
                self.report(fault.suggesting(&source.name, known));
            }
            for symbol in symbols {
                if profile.is_some() || !morphism.operators.contains_key(&symbol) {
                    morphism.operators.insert(symbol, OperatorImage::Named(to.name.clone(), Box::default()));
                }
            }
        }
    }

    fn map_terms(&mut self, text: &ViewText, from: &Module, to: &Module, morphism: &mut Morphism) {
        if !text.declarations.iter().any(|declaration| matches!(declaration, Declaration::TermMapping(..))) {
            return;
        }
        let [mut source, mut target] =
            [from, to].map(|module| flatten::signature(&module.units, &mut Vec::new()));
        self.declare_variables(&text.declarations, &mut source);
        let sorts = Sides { source: &source, target: &target, morphism };
        target.variables = source
            .variables
            .iter()
            .filter_map(|(name, &sort)| Some((name.clone(), sorts.image(sort)?)))
            .collect();
        let (source, target) = (Rc::new(source), Rc::new(target));
        let grammars: [Grammar; 2] = [Grammar::new(source.clone()), Grammar::new(target.clone())];
        for declaration in &text.declarations {
            let Declaration::TermMapping(left, right) = declaration else { continue };
            let sides = Sides { source: &source, target: &target, morphism };
            match sides.term_mapping(from, &grammars, [left, right], &mut self.diagnostics) {
                Ok((symbol, phrase)) => {
                    _ = morphism.operators.insert(symbol, OperatorImage::Term(Rc::new(phrase)))
                }
                Err(fault) => _ = self.report(fault),
            }
        }
    }
}

fn is_in_theory(theory: &Module, symbol: SymbolId) -> bool {
    theory
        .theory_units()
        .flat_map(|unit| &unit.operators)
        .any(|operator| operator.name.find(theory.signature()) == Some(symbol))
}

struct Sides<'a> {
    source: &'a Signature,
    target: &'a Signature,
    morphism: &'a Morphism,
}

impl Sides<'_> {
    fn image(&self, sort: SortId) -> Option<SortId> {
        let sort = SortName::of(self.source, sort);
        SortName { name: self.morphism.sort(&sort.name), ..sort }.find(self.target)
    }

    fn term_mapping(
        &self,
        theory: &Module,
        grammars: &[Grammar; 2],
        [left, right]: [&Bubble; 2],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(SymbolId, Phrase), Diagnostic> {
        let call: Term = grammars[0].parse(left, Goal::Term(SortId::NONE), warnings)?.terms.remove(0);
        let parameter = |operand: &Term| {
            Some(Term::variable(operand.variable_name()?.clone(), self.image(operand.sort())?))
        };
        let parameters: Option<Vec<Term>> = call.operands().map(parameter).collect();
        let Some(parameters) = parameters.filter(|_| is_in_theory(theory, call.symbol())) else {
            return Err(Diagnostic::error(
                &left.whole(),
                "expected an operator of the theory, applied to variables",
            ));
        };
        let kind: SortId = self.image(self.source.kind_of(&call)).unwrap_or(SortId::NONE);
        let body: Term = grammars[1].parse(right, Goal::Term(kind), warnings)?.terms.remove(0);
        if let Some(stray) = body.variables().find(|variable| !parameters.contains(variable)) {
            let message: String =
                format!("the variable `{}` is not an argument on the left", self.target.root_text(stray));
            return Err(Diagnostic::error(&right.whole(), message));
        }
        Ok((call.symbol(), Phrase::new(self.target, body, parameters)))
    }
}
