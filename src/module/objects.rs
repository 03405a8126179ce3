//! Classes, and what an `omod` lets statements leave unsaid about objects.

use super::Statement;
use crate::syntax::ast::{Attributes, Declaration, Named, Operator, Profile, Type};
use crate::syntax::mixfix::Fragment;
use crate::term::{Label, Name, Rank, Signature, SortId, SymbolId, Term};

/// A class is a subsort of `Cid` with a constant of its own name, and an operator for each attribute.
pub fn class_declarations(declaration: &Declaration) -> Vec<Declaration> {
    let Declaration::Class(class, attributes) = declaration else { return Vec::new() };
    let named = |name: &str| Named { name: name.into(), span: class.span.clone() };
    let operator = |name: &Named, domain: Vec<Type>, range: &str, attributes: Attributes| {
        let range = Type { sort: named(range), others: Vec::new(), is_kind: false };
        Declaration::Operators(vec![Operator {
            name: name.clone(),
            profile: Profile { domain, range },
            attributes,
        }])
    };
    let takes_any_term = || Attributes { gather: Some(vec!['&']), ..Attributes::default() };
    let own = [
        Declaration::Sorts(vec![class.clone()]),
        Declaration::Subsorts(vec![vec![class.clone()], vec![named("Cid")]]),
        operator(class, Vec::new(), &class.name, Attributes::default()),
    ];
    own.into_iter()
        .chain(
            attributes
                .iter()
                .map(|(name, sort)| operator(name, vec![sort.clone()], "Attribute", takes_any_term())),
        )
        .collect()
}

/// The constant that names a class, if `sort` is one.
pub fn class_constant(signature: &Signature, sort: &str) -> Option<SymbolId> {
    let (class, all) = (signature.sorts.named(sort)?, signature.sorts.named("Cid")?);
    signature
        .find(sort, &Rank { domain: Box::new([]), range: class })
        .filter(|_| signature.sorts.leq(class, all))
}

pub struct Classes<'a> {
    signature: &'a Signature,
    object: SymbolId,
    comma: SymbolId,
    none: SymbolId,
    attribute_set: SortId,
}

/// An object that a statement matches.
struct Matched {
    identifier: Term,
    written_class: Term,
    class: Term,
    attributes: Vec<Term>,
}

impl<'a> Classes<'a> {
    pub fn new(signature: &'a Signature) -> Option<Classes<'a>> {
        let find = |name: &str, domain: &[&str], range: &str| {
            let domain: Option<Box<[SortId]>> =
                domain.iter().map(|sort| signature.sorts.named(sort)).collect();
            signature.find(name, &Rank { domain: domain?, range: signature.sorts.named(range)? })
        };
        Some(Classes {
            signature,
            object: find("<_:_|_>", &["Oid", "Cid", "AttributeSet"], "Object")?,
            comma: find("_,_", &["AttributeSet"; 2], "AttributeSet")?,
            none: find("none", &[], "AttributeSet")?,
            attribute_set: signature.sorts.named("AttributeSet")?,
        })
    }

    /// Lets each matched object be of a subclass and have more attributes, and carries what the
    /// statement does not mention over to the other occurrences of that object.
    pub fn complete(&self, statement: &mut Statement) {
        let patterns =
            [&statement.left].into_iter().chain(statement.condition.iter().filter_map(Fragment::pattern));
        let mut matched: Vec<Matched> = Vec::new();
        for object in patterns.flat_map(Term::subterms).filter(|term| term.symbol() == self.object) {
            if matched.iter().all(|earlier| earlier.identifier != object.args()[0]) {
                matched.extend(self.generalise(object, matched.len()));
            }
        }
        // An attribute that is only written has to be matched too, or the object would get it twice.
        for object in statement.terms().flat_map(Term::subterms).filter(|term| term.symbol() == self.object) {
            let Some((index, known)) =
                matched.iter_mut().enumerate().find(|(_, known)| known.identifier == object.args()[0])
            else {
                continue;
            };
            for attribute in
                self.attributes(&object.args()[2]).into_iter().filter(|attribute| attribute.width() == 1)
            {
                if known.attributes.iter().all(|other| other.symbol() != attribute.symbol()) {
                    let name: Name = format!("Old{index}#{}", known.attributes.len()).into();
                    let old = Term::variable(name, self.signature.domain_kind(attribute.symbol(), 0));
                    known.attributes.push(self.signature.raw(attribute.symbol(), Label::FRESH, &mut [old]));
                }
            }
        }
        let complete = |term: &mut Term| *term = self.completed(term, &matched);
        for fragment in &mut statement.condition {
            match fragment {
                Fragment::Equal(a, b) | Fragment::Match(a, b) | Fragment::Rewrites(a, b) => {
                    [a, b].into_iter().for_each(complete)
                }
                Fragment::HasSort(side, _) => complete(side),
            }
        }
        [&mut statement.left, &mut statement.right].into_iter().for_each(complete);
    }

    fn attributes(&self, set: &Term) -> Vec<Term> {
        let (mut found, mut todo): (Vec<Term>, Vec<&Term>) = (Vec::new(), vec![set]);
        while let Some(term) = todo.pop() {
            match term.symbol() {
                symbol if symbol == self.comma => todo.extend(term.args().iter().rev()),
                symbol if symbol == self.none => {}
                _ => found.push(term.clone()),
            }
        }
        found
    }

    fn generalise(&self, object: &Term, index: usize) -> Option<Matched> {
        let [identifier, written_class, set] = object.args() else { return None };
        let is_constant: bool = class_constant(self.signature, &self.signature[written_class.symbol()].name)
            == Some(written_class.symbol());
        let class: Term = match written_class.variable_name() {
            Some(_) => written_class.clone(),
            None if is_constant => Term::variable(format!("Class#{index}").into(), written_class.sort()),
            None => return None,
        };
        let mut attributes: Vec<Term> = self.attributes(set);
        if attributes.iter().all(|attribute| attribute.variable_name().is_none()) {
            attributes.push(Term::variable(format!("Others#{index}").into(), self.attribute_set));
        }
        Some(Matched {
            identifier: identifier.clone(),
            written_class: written_class.clone(),
            class,
            attributes,
        })
    }

    fn completed(&self, term: &Term, matched: &[Matched]) -> Term {
        term.map_up(|term, operands| {
            if term.symbol() == self.object
                && let Some(known) = matched.iter().find(|known| known.identifier == operands[0])
            {
                let mut attributes: Vec<Term> = self.attributes(&operands[2]);
                let is_given = |old: &Term, new: &Term| {
                    if old.width() == 1 { old.symbol() == new.symbol() } else { old == new }
                };
                let is_own_variable =
                    |old: &Term| old.variable_name().is_some_and(|name| !name.contains('#'));
                let kept = known
                    .attributes
                    .iter()
                    .filter(|old| !is_own_variable(old) && !attributes.iter().any(|new| is_given(old, new)));
                attributes.extend(kept.cloned().collect::<Vec<Term>>());
                if operands[1] == known.written_class {
                    operands[1] = known.class.clone();
                }
                let join =
                    |set: Term, next: Term| self.signature.raw(self.comma, Label::FRESH, &mut [set, next]);
                operands[2] = attributes.into_iter().reduce(join).unwrap_or_else(|| operands[2].clone());
            }
            match term.iterations() {
                _ if operands.is_empty() => term.clone(),
                1 => self.signature.raw(term.symbol(), Label::FRESH, operands),
                count => self.signature.raw_iterated(term.symbol(), Label::FRESH, operands[0].take(), count),
            }
        })
    }
}
