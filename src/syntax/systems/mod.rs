//! Rewriting systems in the formats of the termination competition. Each becomes a module with one sort.

mod ari;
mod lexer;
mod trs;

use super::ast::{
    Attributes, Declaration, ModuleText, Named, Operator, Profile, Statement, StatementKind, Type,
};
use super::{Bubble, Diagnostic, Language, Source, Span, Token, file_name};
use crate::term::{Axioms, Name};
use std::collections::BTreeMap;
use std::rc::Rc;

/// A term in preorder: each name with its number of arguments.
type Flat = Vec<(Token, usize)>;

struct Rule {
    left: Flat,
    right: Flat,
    /// Each left side has to evaluate to an instance of the right side.
    conditions: Vec<(Flat, Flat)>,
    span: Span,
}

#[derive(Default)]
struct Function {
    arity: Option<usize>,
    map: Option<Vec<(i32, Span)>>,
    axioms: Axioms,
    declared_at: Option<Span>,
}

#[derive(Default)]
struct System {
    /// Any other name is a variable.
    functions: BTreeMap<String, Function>,
    rules: Vec<Rule>,
    diagnostics: Vec<Diagnostic>,
}

/// A name that is one plain token in a term. `_` and brackets have a meaning there.
fn spelled(name: &str) -> Name {
    let plain: String = name
        .trim_matches('|')
        .chars()
        .map(|c| if c.is_whitespace() || "_()[]{},`\"".contains(c) { '-' } else { c })
        .collect();
    let is_taken: bool = plain.is_empty()
        || ["=", ":=", "if", "/\\"].contains(&&*plain)
        || ["---", "***"].iter().any(|mark| plain.starts_with(mark));
    if is_taken { format!("@{plain}").into() } else { plain.into() }
}

/// Tokens of a text that is made up here.
#[derive(Default)]
struct Writer {
    text: String,
    tokens: Vec<Token>,
}

impl Writer {
    fn word(&mut self, word: &str) {
        self.text.push(' ');
        self.tokens.push(Token { start: self.text.len() as u32, end: (self.text.len() + word.len()) as u32 });
        self.text.push_str(word);
    }

    fn term(&mut self, term: &Flat, names: &BTreeMap<&str, Name>, source: &Source) {
        // For each open call, how many arguments are still to come.
        let mut open: Vec<usize> = Vec::new();
        for (token, arity) in term {
            self.word(&names[token.text(source)]);
            if *arity > 0 {
                self.word("(");
                open.push(*arity);
                continue;
            }
            while let Some(left) = open.pop() {
                self.word(if left == 1 { ")" } else { "," });
                if left > 1 {
                    open.push(left - 1);
                    break;
                }
            }
        }
    }
}

impl Rule {
    fn terms(&self) -> impl Iterator<Item = &Flat> {
        [&self.left]
            .into_iter()
            .chain(self.conditions.iter().flat_map(|(left, right)| [left, right]))
            .chain([&self.right])
    }
}

impl System {
    fn check(&mut self, source: &Rc<Source>) {
        for rule in &self.rules {
            let mut bound: Vec<&str> = Vec::new();
            for (number, term) in rule.terms().enumerate() {
                for &(token, arity) in term {
                    let name: &str = token.text(source);
                    let fault: String = match self
                        .functions
                        .get_mut(name)
                        .map(|function| *function.arity.get_or_insert(arity))
                    {
                        Some(declared) if declared != arity => {
                            format!("`{name}` has arity {declared} elsewhere, but {arity} here")
                        }
                        None if arity > 0 => {
                            format!("`{name}` is no declared function, so it cannot have arguments")
                        }
                        None if number == 0 && term.len() == 1 => {
                            "a left-hand side cannot be a variable".to_owned()
                        }
                        None if number % 2 == 1 && !bound.contains(&name) => {
                            format!("the variable `{name}` is used before it has a value")
                        }
                        _ => {
                            bound.push(name);
                            continue;
                        }
                    };
                    self.diagnostics.push(Diagnostic::error(&Span::new(source, token, token), fault));
                }
            }
        }
    }

    fn declarations(&self, source: &Rc<Source>, heading: &Span) -> Vec<Declaration> {
        let used = self.rules.iter().flat_map(Rule::terms).flatten().map(|(token, _)| token.text(source));
        let (mut names, mut taken): (BTreeMap<&str, Name>, std::collections::BTreeSet<Name>) =
            Default::default();
        for name in self.functions.keys().map(String::as_str).chain(used) {
            let primed = |primes: usize| Name::from(format!("{}{}", spelled(name), "'".repeat(primes)));
            names.entry(name).or_insert_with(|| {
                (0..).map(primed).find(|name| taken.insert(name.clone())).unwrap_or_default()
            });
        }
        let named = |name: &Name, span: &Span| Named { name: name.clone(), span: span.clone() };
        let sort = Type { sort: named(&"Term".into(), heading), others: Vec::new(), is_kind: false };
        // A symbol that no rule uses is known by its replacement map alone.
        let highest =
            |map: &[(i32, Span)]| map.iter().map(|entry| entry.0.clamp(0, 255) as usize).max().unwrap_or(0);
        let operators = self.functions.iter().filter_map(|(name, function)| {
            let span: &Span = function.declared_at.as_ref().unwrap_or(heading);
            let strategy = function
                .map
                .clone()
                .filter(|map| function.arity.unwrap_or(highest(map)) > 0)
                .map(|map| [map, vec![(0, span.clone())]].concat());
            let (profile, attributes) = (
                Profile {
                    domain: vec![sort.clone(); function.arity.or(function.map.as_deref().map(highest))?],
                    range: sort.clone(),
                },
                Attributes { axioms: function.axioms, strategy, ..Attributes::default() },
            );
            Some(Declaration::Operators(vec![Operator {
                name: named(&names[&**name], span),
                profile,
                attributes,
            }]))
        });
        let variables = names
            .iter()
            .filter(|(name, _)| !self.functions.contains_key(**name))
            .map(|(_, name)| named(name, heading));
        let statement = |rule: &Rule| {
            let mut writer: Writer = Writer::default();
            let conditions = rule.conditions.iter().enumerate().flat_map(|(number, (left, right))| {
                [(if number == 0 { "if" } else { "/\\" }, right), (":=", left)]
            });
            for (word, term) in [("", &rule.left), ("=", &rule.right)].into_iter().chain(conditions) {
                if !word.is_empty() {
                    writer.word(word);
                }
                writer.term(term, &names, source);
            }
            let body =
                Bubble { tokens: writer.tokens, after: Span::of(&rule.span.to_string(), &writer.text) };
            Declaration::Statement(Statement::new(
                StatementKind::Equation,
                !rule.conditions.is_empty(),
                body,
                &rule.span,
            ))
        };
        let fixed = [
            Declaration::Sorts(vec![sort.sort.clone()]),
            Declaration::Variables(variables.collect(), sort.clone()),
        ];
        fixed.into_iter().chain(operators).chain(self.rules.iter().map(statement)).collect()
    }
}

/// The module is named after the file.
pub fn read(source: &Rc<Source>, language: Language, diagnostics: &mut Vec<Diagnostic>) -> ModuleText {
    let (mut system, bubble): (System, Bubble) = (System::default(), lexer::tokenize(source, language));
    let outcome: Result<(), Diagnostic> = if language == Language::Ari {
        ari::read(&bubble, &mut system)
    } else {
        trs::read(&bubble, &mut system)
    };
    system.diagnostics.extend(outcome.err());
    system.check(source);
    let stem: String = file_name(source.name()).split('.').next().unwrap_or_default().to_uppercase();
    let name =
        Named { name: if stem.is_empty() { "SYSTEM".into() } else { spelled(&stem) }, span: bubble.at(0) };
    let is_damaged: bool = system.diagnostics.iter().any(Diagnostic::is_error);
    let declarations: Vec<Declaration> =
        if is_damaged { Vec::new() } else { system.declarations(source, &name.span) };
    diagnostics.append(&mut system.diagnostics);
    ModuleText { is_damaged, ..ModuleText::new(name, declarations) }
}
