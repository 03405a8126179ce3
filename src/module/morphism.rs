//! Maps of sorts, operators and labels: what renamings, views and parameter copies have in common.

use super::unit::{Operator, Unit};
use super::vocabulary::{Meaning, OperatorName, Phrase, SortName, Vocabulary};
use crate::syntax::ast::{Attributes, Named};
use crate::term::{Name, Signature, SymbolId};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone)]
pub enum OperatorImage {
    /// With any new syntax.
    Named(Name, Box<Attributes>),
    Term(Rc<Phrase>),
}

/// What a parameter's name becomes in a sort such as `List{X}`.
#[derive(Clone)]
pub struct Argument {
    pub text: Name,
    /// A view to a theory leaves the parameter free: `List{V}{X}`.
    pub stays_free: bool,
}

pub struct Morphism {
    /// Overloaded operators are told apart by their kinds here.
    source: Rc<Signature>,
    pub sorts: FxHashMap<Name, Name>,
    pub arguments: FxHashMap<Name, Argument>,
    pub operators: FxHashMap<SymbolId, OperatorImage>,
    pub labels: FxHashMap<Name, Name>,
}

impl Morphism {
    pub fn identity(source: &Rc<Signature>) -> Morphism {
        let (sorts, arguments, operators, labels) = Default::default();
        Morphism { source: source.clone(), sorts, arguments, operators, labels }
    }

    pub fn sort(&self, name: &Name) -> Name {
        match self.sorts.get(name) {
            Some(image) => image.clone(),
            None if name.contains('{') && !self.arguments.is_empty() => self.with_arguments(name).into(),
            None => name.clone(),
        }
    }

    /// Replaces the parameters in the braces of a sort's or a view's name.
    pub fn with_arguments(&self, name: &str) -> String {
        let mut result = String::new();
        // For each open brace: the parameters that it leaves free.
        let mut freed: Vec<Vec<&str>> = Vec::new();
        for part in name.split_inclusive(['{', ',', '}']) {
            let (word, mark) = part.split_at(part.trim_end_matches(['{', ',', '}']).len());
            match (self.arguments.get(word), freed.last_mut()) {
                (Some(argument), Some(free)) if mark != "{" => {
                    result.push_str(&argument.text);
                    free.extend(argument.stays_free.then_some(word));
                }
                _ => result.push_str(word),
            }
            result.push_str(mark);
            match mark {
                "{" => freed.push(Vec::new()),
                "}" => result.extend(
                    freed.pop().filter(|free| !free.is_empty()).map(|free| format!("{{{}}}", free.join(","))),
                ),
                _ => {}
            }
        }
        result
    }

    fn sort_name(&self, sort: &SortName) -> SortName {
        SortName { name: self.sort(&sort.name), is_kind: sort.is_kind }
    }

    fn image(&self, operator: &OperatorName) -> Option<&OperatorImage> {
        (!self.operators.is_empty()).then(|| self.operators.get(&operator.find(&self.source)?))?
    }

    pub fn operator(&self, operator: &OperatorName) -> Meaning {
        let name: &Name = match self.image(operator) {
            Some(OperatorImage::Term(phrase)) => return Meaning::Term(phrase.clone()),
            Some(OperatorImage::Named(name, _)) => name,
            None => &operator.name,
        };
        let domain: Vec<SortName> = operator.domain.iter().map(|sort| self.sort_name(sort)).collect();
        Meaning::Operator(OperatorName { name: name.clone(), domain, range: self.sort_name(&operator.range) })
    }

    pub fn meaning(&self, meaning: &Meaning) -> Meaning {
        match meaning {
            Meaning::Operator(operator) => self.operator(operator),
            Meaning::SortTest(sort) => Meaning::SortTest(self.sort_name(sort)),
            Meaning::Term(phrase) => Meaning::Term(Rc::new(self.phrase(phrase))),
        }
    }

    fn phrase(&self, phrase: &Phrase) -> Phrase {
        Phrase { vocabulary: self.vocabulary(&phrase.vocabulary), ..phrase.clone() }
    }

    fn vocabulary(&self, vocabulary: &Vocabulary) -> Vocabulary {
        Vocabulary {
            sorts: vocabulary.sorts.iter().map(|(&id, sort)| (id, self.sort_name(sort))).collect(),
            symbols: vocabulary.symbols.iter().map(|(&id, meaning)| (id, self.meaning(meaning))).collect(),
        }
    }

    /// An operator that is mapped to a term is no longer declared.
    fn declaration(&self, operator: &Operator) -> Option<Operator> {
        let Meaning::Operator(name) = self.operator(&operator.name) else { return None };
        let mut attributes: Attributes = operator.attributes.clone();
        if let Some(OperatorImage::Named(new_name, syntax)) = self.image(&operator.name) {
            if *new_name != operator.name.name {
                (attributes.precedence, attributes.gather, attributes.format) = (None, None, None);
            }
            attributes.precedence = syntax.precedence.or(attributes.precedence);
            attributes.gather = syntax.gather.clone().or(attributes.gather);
            attributes.format = syntax.format.clone().or(attributes.format);
        }
        let identity: Option<Phrase> = operator.identity.as_ref().map(|identity| self.phrase(identity));
        Some(Operator { name, attributes, identity, span: operator.span.clone() })
    }

    /// The unit itself, if nothing in it changes.
    pub fn unit(&self, unit: &Rc<Unit>) -> Rc<Unit> {
        let named = |sort: &Named| Named { name: self.sort(&sort.name), span: sort.span.clone() };
        let label = |label: &Name| self.labels.get(label).unwrap_or(label).clone();
        let image = Unit {
            role: unit.role.clone(),
            sorts: unit.sorts.iter().map(named).collect(),
            subsorts: unit.subsorts.iter().map(|(lower, upper)| (named(lower), self.sort(upper))).collect(),
            operators: unit.operators.iter().filter_map(|operator| self.declaration(operator)).collect(),
            statements: unit.statements.clone(),
            labels: unit.labels.iter().map(|each| each.as_ref().map(label)).collect(),
            vocabulary: self.vocabulary(&unit.vocabulary),
            origin: unit.origin.clone(),
            is_renamed: true,
        };
        if image.is_same(unit) { unit.clone() } else { Rc::new(image) }
    }
}
