//! From a module's text to the module.

use super::instantiate::parameter_units;
use super::library::{Library, Reported};
use super::objects::{self, Classes};
use super::undeclared::Spoilt;
use super::unit::{Module, Operator, Parameter, Role, Unit, include};
use super::vocabulary::{OperatorName, Phrase, SortName, UNIVERSAL};
use super::{Statement, flatten};
use crate::syntax::Diagnostic;
use crate::syntax::ast::{
    self, Declaration, Header, ModuleExpression, ModuleText, Named, StatementKind, Type,
};
use crate::syntax::mixfix::{Goal, Grammar};
use crate::term::{Name, Signature, SortId, Symbol, SymbolId};
use rustc_hash::FxHashSet;
use std::rc::Rc;

impl Library {
    /// The parameters in a heading, and the units that stand for them.
    pub(super) fn parameters(
        &mut self,
        header: &Header,
    ) -> Result<(Vec<Parameter>, Vec<Rc<Unit>>), Reported> {
        let (mut parameters, mut units): (Vec<Parameter>, Vec<Rc<Unit>>) = (Vec::new(), Vec::new());
        for (name, expression) in &header.parameters {
            let theory: Rc<Module> = self.evaluate(expression, &[])?;
            if !theory.is_theory {
                let fault = Diagnostic::error(
                    &expression.head().span,
                    format!("a parameter needs a theory, but `{}` is a module", theory.name),
                );
                return Err(self.report(fault));
            } else if parameters.iter().any(|earlier| earlier.name == name.name) {
                return Err(self.report(Diagnostic::error(
                    &name.span,
                    format!("there are two parameters named `{}`", name.name),
                )));
            }
            let parameter = Parameter { name: name.name.clone(), theory };
            include(&mut units, parameter_units(&parameter));
            parameters.push(parameter);
        }
        Ok((parameters, units))
    }

    /// A module expression with no parameter left but those of the text that it stands in.
    pub(super) fn import(
        &mut self,
        expression: &ModuleExpression,
        scope: &[Parameter],
    ) -> Result<Rc<Module>, Reported> {
        let module: Rc<Module> = self.evaluate(expression, scope)?;
        // OBJ opens a parameterised module as it stands.
        let Some(free) = module.parameters.first().filter(|_| !expression.head().span.is_obj()) else {
            return Ok(module);
        };
        let fault = Diagnostic::error(
            &expression.head().span,
            format!("`{}` still has the parameter `{}`", module.name, free.name),
        );
        Err(self.report(
            fault.with_help(format!(
                "give it a view from {} in braces, as in `LIST{{Nat}}`",
                free.theory.name
            )),
        ))
    }

    /// `implicit` names the modules that `set include` adds.
    pub(super) fn elaborate(&mut self, text: &ModuleText, implicit: &[Named]) -> Result<Module, Reported> {
        let reported: usize = self.diagnostics.len();
        let (parameters, mut units) = self.parameters(&text.header)?;
        let implicit: Vec<ModuleExpression> = implicit.iter().cloned().map(ModuleExpression::Named).collect();
        let explicit = text.declarations.iter().filter_map(|declaration| match declaration {
            Declaration::Import(expression) => Some(expression),
            _ => None,
        });
        let (is_obj, mut imported): (bool, Vec<Rc<Module>>) = (text.header.name.span.is_obj(), Vec::new());
        let imports: Vec<_> =
            implicit.iter().chain(explicit).map(|each| (each, self.import(each, &parameters))).collect();
        for (expression, import) in imports {
            let import: Rc<Module> = import?;
            if import.is_theory && !text.is_theory && !is_obj {
                let fault = Diagnostic::error(
                    &expression.head().span,
                    format!("the theory `{}` cannot be imported into a module", import.name),
                );
                return Err(self.report(fault.with_help("make it a parameter, as in `fmod M{X :: TRIV}`")));
            }
            include(&mut units, import.units.iter().cloned());
            imported.push(import);
        }
        let spelt_out: Option<ModuleText> = is_obj.then(|| self.spell_out(text, &units));
        let text: &ModuleText = spelt_out.as_ref().unwrap_or(text);
        let mut unit: Unit = self.declarations(text, &units);
        units.push(Rc::new(unit.clone()));
        let mut signature: Signature = flatten::signature(&units, &mut self.diagnostics);
        self.declare_variables(&text.declarations, &mut signature);
        let signature: Rc<Signature> = Rc::new(signature);
        let grammar = Grammar::new(signature.clone());
        let faults: Spoilt = self.spoilt();
        self.parse_identities(&mut unit, &signature, &grammar);
        let statements: Vec<Statement> = match is_obj {
            true => self.obj_statements(text, &unit, &signature, &grammar, &faults),
            false => self.statements(text, &text.declarations, &signature, &grammar, &faults),
        };
        statements.iter().for_each(|statement| statement.note_in(&mut unit.vocabulary, &signature));
        unit.labels = statements.iter().map(|statement| statement.label.clone()).collect();
        unit.statements = statements.into();
        units.pop();
        units.push(Rc::new(unit));
        if !self.keep_going
            && (text.is_damaged || self.diagnostics[reported..].iter().any(Diagnostic::is_error))
        {
            return Err(Reported);
        }
        let principal: Option<Name> = is_obj
            .then(|| super::obj::principal_sort(text, &imported[implicit.len()..], &parameters))
            .flatten();
        let module = Module::new(text.header.name.name.clone(), units, parameters, text.is_theory)
            .with_principal(principal);
        _ = (module.signature.set(signature), module.grammar.set(grammar));
        Ok(module)
    }

    /// The unit's sorts and operators, less those that name an undeclared sort.
    pub(super) fn declarations(&mut self, text: &ModuleText, imported: &[Rc<Unit>]) -> Unit {
        let mut unit: Unit = Unit::empty(
            if text.is_theory { Role::Theory } else { Role::Module },
            text.header.name.span.clone(),
        );
        let of_classes: Vec<Declaration> =
            text.declarations.iter().flat_map(objects::class_declarations).collect();
        let all = || text.declarations.iter().chain(&of_classes);
        for declaration in all() {
            if let Declaration::Sorts(sorts) = declaration {
                unit.sorts.extend(sorts.iter().cloned());
            }
        }
        let declared = imported.iter().flat_map(|import| &import.sorts).chain(&unit.sorts);
        let mut known: FxHashSet<Name> = declared.map(|sort| sort.name.clone()).collect();
        known.extend(unit.origin.source.is_built_in().then(|| UNIVERSAL.into()));
        for declaration in all() {
            match declaration {
                Declaration::Subsorts(groups) if self.are_declared(groups.iter().flatten(), &known) => {
                    for (lower, upper) in groups.iter().zip(&groups[1..]) {
                        unit.subsorts.extend(
                            lower.iter().flat_map(|lower| {
                                upper.iter().map(|upper| (lower.clone(), upper.name.clone()))
                            }),
                        );
                    }
                }
                Declaration::Operators(operators) => {
                    let profile: &ast::Profile = &operators[0].profile;
                    if self.are_declared(
                        profile.domain.iter().chain([&profile.range]).flat_map(Type::sorts),
                        &known,
                    ) {
                        unit.operators.extend(operators.iter().map(Operator::from));
                    }
                }
                _ => {}
            }
        }
        unit
    }

    fn are_declared<'a>(
        &mut self,
        mut sorts: impl Iterator<Item = &'a Named>,
        known: &FxHashSet<Name>,
    ) -> bool {
        let Some(missing) = sorts.find(|sort| !known.contains(&sort.name)) else { return true };
        self.undeclared_sort(missing, known.iter().map(|name| &**name));
        false
    }

    pub(super) fn resolve(&mut self, written: &Type, signature: &Signature) -> Result<SortId, Reported> {
        let known = signature.sorts.declared().map(|sort| &**signature.sorts.name(sort));
        match written.sorts().find(|sort| signature.sorts.named(&sort.name).is_none()) {
            Some(missing) => Err(self.undeclared_sort(missing, known)),
            None => SortName::from(written).find(signature).ok_or(Reported),
        }
    }

    pub(super) fn declare_variables(&mut self, declarations: &[Declaration], signature: &mut Signature) {
        for declaration in declarations {
            let Declaration::Variables(names, written) = declaration else { continue };
            let Ok(sort) = self.resolve(written, signature) else { continue };
            for name in names {
                let earlier: SortId = *signature.variables.entry(name.name.clone()).or_insert(sort);
                if earlier != sort && name.span.is_obj() {
                    signature.variables.insert(name.name.clone(), sort);
                } else if earlier != sort {
                    let message: String = format!(
                        "the variable `{}` already has the sort {}",
                        name.name,
                        signature.sorts.name(earlier)
                    );
                    self.diagnostics.push(
                        Diagnostic::warning(&name.span, message)
                            .with_help("this declaration is ignored, as in Maude"),
                    );
                }
            }
        }
    }

    fn parse_identities(&mut self, unit: &mut Unit, signature: &Signature, grammar: &Grammar) {
        for operator in &mut unit.operators {
            let (Some(bubble), Some(id)) = (&operator.attributes.identity, operator.name.find(signature))
            else {
                continue;
            };
            let (id, symbol): (SymbolId, &Symbol) = (id, &signature[id]);
            if !symbol.axioms.has_identity() {
                continue;
            }
            let kind: SortId = signature.domain_kind(id, usize::from(!symbol.axioms.left_id));
            match grammar
                .parse(bubble, Goal::Term(kind), &mut self.diagnostics)
                .map(|mut reading| reading.terms.remove(0))
            {
                Ok(term) if term.variables().next().is_some() => {
                    _ = self.report(Diagnostic::error(
                        &bubble.whole(),
                        "an identity element cannot have variables",
                    ))
                }
                Ok(term) if term.symbol() == id => {
                    _ = self.report(Diagnostic::error(
                        &bubble.whole(),
                        "an identity element cannot have its own operator at the root",
                    ))
                }
                Ok(term) => operator.identity = Some(Phrase::new(signature, term, Vec::new())),
                Err(fault) => _ = self.report(fault),
            }
        }
    }

    pub(super) fn statements(
        &mut self,
        text: &ModuleText,
        declarations: &[Declaration],
        signature: &Signature,
        grammar: &Grammar,
        faults: &Spoilt,
    ) -> Vec<Statement> {
        let classes: Option<Classes> = text.has_objects.then(|| Classes::new(signature)).flatten();
        let mut statements: Vec<Statement> = Vec::new();
        for declaration in declarations {
            let Declaration::Statement(written) = declaration else { continue };
            let parsed =
                Statement::parse(written, grammar, &mut self.diagnostics).and_then(|mut statement| {
                    if written.kind == StatementKind::Rule && !text.has_rules {
                        let fault = Diagnostic::error(&written.span, "a functional module cannot have rules");
                        return Err(fault.with_help("write `mod … endm` in place of `fmod … endfm`"));
                    }
                    classes.iter().for_each(|classes| classes.complete(&mut statement));
                    if !written.nonexec {
                        statement.check(&written.body).map_err(|fault| {
                            if written.span.is_obj() {
                                super::obj::unusable(&fault, text.is_theory)
                            } else {
                                fault
                            }
                        })?;
                    }
                    Ok(statement)
                });
            match parsed {
                Ok(statement) => statements.extend((!written.nonexec).then_some(statement)),
                Err(fault) => self.report_in_statement(fault, faults),
            }
        }
        statements
    }
}

impl From<&Type> for SortName {
    fn from(written: &Type) -> SortName {
        SortName { name: written.sort.name.clone(), is_kind: written.is_kind }
    }
}

impl From<&ast::Operator> for Operator {
    fn from(written: &ast::Operator) -> Operator {
        let name: OperatorName = OperatorName::written(&written.name, &written.profile);
        Operator {
            name,
            attributes: written.attributes.clone(),
            identity: None,
            span: written.name.span.clone(),
        }
    }
}

impl OperatorName {
    pub(super) fn written(name: &Named, profile: &ast::Profile) -> OperatorName {
        let domain: Vec<SortName> = profile.domain.iter().map(SortName::from).collect();
        OperatorName { name: name.name.clone(), domain, range: SortName::from(&profile.range) }
    }
}
