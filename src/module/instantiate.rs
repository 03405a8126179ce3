//! Parameters, and putting views in their place.

use super::library::{Library, Reported};
use super::morphism::{Argument, Morphism, OperatorImage};
use super::unit::{Module, Parameter, Role, Unit, include};
use super::view::View;
use super::vocabulary::Meaning;
use crate::syntax::ast::ViewExpression;
use crate::syntax::{Diagnostic, Span};
use crate::term::Name;
use std::rc::Rc;

/// Instances can double in size with each level of nesting.
const MAX_UNITS: usize = 5000;
const MAX_NAME_BYTES: usize = 10_000;

pub fn qualified(parameter: &str, sort: &str) -> Name {
    format!("{parameter}${sort}").into()
}

/// Turns each sort `S` of the theory into `X$S`.
fn qualifier(parameter: &Parameter) -> Morphism {
    let mut morphism = Morphism::identity(parameter.theory.signature());
    morphism.sorts = parameter
        .theory
        .theory_sorts()
        .map(|sort| (sort.clone(), qualified(&parameter.name, sort)))
        .collect();
    morphism
}

/// The parameter's own copy of its theory.
pub fn parameter_units(parameter: &Parameter) -> Vec<Rc<Unit>> {
    let qualifier: Morphism = qualifier(parameter);
    let copy = |unit: &Rc<Unit>| match unit.role {
        Role::Theory => Rc::new(Unit {
            role: Role::Parameter(parameter.name.clone()),
            ..Unit::clone(&qualifier.unit(unit))
        }),
        _ => unit.clone(),
    };
    parameter.theory.units.iter().map(copy).collect()
}

impl Library {
    /// The instance, and the map into it. `at` is where the parameterised module or view is named.
    pub(super) fn instantiate(
        &mut self,
        module: &Module,
        at: &Span,
        arguments: &[ViewExpression],
        scope: &[Parameter],
    ) -> Result<(Module, Morphism), Reported> {
        self.check_count(module, at, arguments.len())?;
        let views = module
            .parameters
            .iter()
            .zip(arguments)
            .map(|(parameter, argument)| self.view_for(parameter, argument, scope));
        let views: Vec<Rc<View>> = views.collect::<Result<_, Reported>>()?;
        self.bind(module, at, &views)
    }

    pub(super) fn check_count(&mut self, module: &Module, at: &Span, given: usize) -> Result<(), Reported> {
        if given != module.parameters.len() {
            let wanted: usize = module.parameters.len();
            let plural: &str = if wanted == 1 { "" } else { "s" };
            return Err(self.report(Diagnostic::error(
                at,
                format!("`{}` has {wanted} parameter{plural}, but is given {given}", at.text()),
            )));
        }
        Ok(())
    }

    pub(super) fn bind(
        &mut self,
        module: &Module,
        at: &Span,
        views: &[Rc<View>],
    ) -> Result<(Module, Morphism), Reported> {
        let mut morphism = Morphism::identity(module.signature());
        let (mut units, mut free): (Vec<Rc<Unit>>, Vec<Parameter>) = (Vec::new(), Vec::new());
        for (parameter, view) in module.parameters.iter().zip(views) {
            let target = Parameter { name: parameter.name.clone(), theory: view.to.clone() };
            let stays_free: bool = view.to.is_theory;
            let into_target: Morphism = qualifier(&target);
            for (sort, image) in &view.sorts {
                morphism.sorts.insert(qualified(&parameter.name, sort), into_target.sort(image));
            }
            let from_theory: Morphism = qualifier(parameter);
            for (operator, image) in &view.operators {
                let Meaning::Operator(copy) = from_theory.operator(operator) else { continue };
                let image: OperatorImage = match into_target.meaning(image) {
                    Meaning::Term(phrase) => OperatorImage::Term(phrase),
                    Meaning::Operator(named) => OperatorImage::Named(named.name, Box::default()),
                    Meaning::SortTest(_) => continue,
                };
                morphism.operators.extend(copy.find(module.signature()).map(|symbol| (symbol, image)));
            }
            morphism
                .arguments
                .insert(parameter.name.clone(), Argument { text: view.name.clone(), stays_free });
            include(&mut units, parameter_units(&target));
            free.extend(stays_free.then_some(target));
        }
        let is_replaced = |unit: &Unit| matches!(&unit.role, Role::Parameter(name) if morphism.arguments.contains_key(name));
        include(
            &mut units,
            module.units.iter().filter(|unit| !is_replaced(unit)).map(|unit| morphism.unit(unit)),
        );
        let texts: Vec<&str> =
            module.parameters.iter().map(|parameter| &*morphism.arguments[&parameter.name].text).collect();
        let name: String = if at.is_obj() {
            format!("{}[{}]", module.name, texts.join(","))
        } else {
            format!("{}{{{}}}", module.name, texts.join(","))
        };
        let longest: usize = units
            .iter()
            .flat_map(|unit| &unit.sorts)
            .map(|sort| sort.name.len())
            .fold(name.len(), usize::max);
        if units.len() > MAX_UNITS || longest > MAX_NAME_BYTES {
            let message: String = format!(
                "this instance is too large: the limits are {MAX_UNITS} modules, and {MAX_NAME_BYTES} bytes for a name"
            );
            return Err(self.report(Diagnostic::error(at, message)));
        }
        let principal: Option<Name> = module.principal.as_ref().map(|sort| morphism.sort(sort));
        Ok((Module::new(name.into(), units, free, module.is_theory).with_principal(principal), morphism))
    }

    /// An enclosing parameter acts as the view from its theory to its own copy.
    fn view_for(
        &mut self,
        parameter: &Parameter,
        argument: &ViewExpression,
        scope: &[Parameter],
    ) -> Result<Rc<View>, Reported> {
        let name = &argument.name;
        let mut view: Rc<View> =
            match scope.iter().find(|outer| outer.name == name.name && argument.instances.is_empty()) {
                Some(outer) => Rc::new(View {
                    name: outer.name.clone(),
                    from: outer.theory.clone(),
                    to: Rc::new(Module::new(outer.name.clone(), parameter_units(outer), Vec::new(), false)),
                    sorts: qualifier(outer).sorts.into_iter().collect(),
                    operators: Vec::new(),
                }),
                None => self.view(name)?,
            };
        for arguments in &argument.instances {
            let (to, morphism) = self.instantiate(&view.to, &name.span, arguments, scope)?;
            let texts: Vec<&str> =
                view.to.parameters.iter().map(|each| &*morphism.arguments[&each.name].text).collect();
            view = Rc::new(View {
                name: format!("{}{{{}}}", view.name, texts.join(",")).into(),
                from: view.from.clone(),
                sorts: view.sorts.iter().map(|(sort, image)| (sort.clone(), morphism.sort(image))).collect(),
                operators: view
                    .operators
                    .iter()
                    .map(|(operator, image)| (operator.clone(), morphism.meaning(image)))
                    .collect(),
                to: Rc::new(to),
            });
        }
        let message: String = match view.to.parameters.first() {
            Some(free) => format!("the view `{}` still has the parameter `{}`", view.name, free.name),
            None if view.from.name == parameter.theory.name => return Ok(view),
            None => format!(
                "the parameter `{}` needs a view from {}, but `{}` is from {}",
                parameter.name, parameter.theory.name, view.name, view.from.name
            ),
        };
        Err(self.report(Diagnostic::error(&name.span, message)))
    }
}
