//! Sorts and operators by name, so that terms can move from one signature to another.

use crate::term::{Builtin, Label, Name, Rank, Signature, SortId, SymbolId, Term};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The name of "any kind" in the ranks of the polymorphic operators.
pub const UNIVERSAL: &str = "Universal";

/// A sort, or the kind that it lies in.
#[derive(Clone, Debug, PartialEq)]
pub struct SortName {
    pub name: Name,
    pub is_kind: bool,
}

impl SortName {
    pub fn of(signature: &Signature, sort: SortId) -> SortName {
        let is_kind: bool = sort != SortId::NONE && signature.sorts.is_kind(sort);
        let named: SortId = if is_kind { signature.sorts.members(sort)[1] } else { sort };
        SortName { name: signature.sorts.name(named).clone(), is_kind }
    }

    pub fn find(&self, signature: &Signature) -> Option<SortId> {
        match signature.sorts.named(&self.name) {
            Some(sort) if self.is_kind => Some(signature.sorts.kind(sort)),
            None if &*self.name == UNIVERSAL => Some(SortId::NONE),
            found => found,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct OperatorName {
    pub name: Name,
    pub domain: Vec<SortName>,
    pub range: SortName,
}

impl OperatorName {
    pub fn of(signature: &Signature, symbol: SymbolId) -> OperatorName {
        let rank: &Rank = &signature[symbol].ranks[0];
        OperatorName {
            name: signature[symbol].name.clone(),
            domain: rank.domain.iter().map(|&sort| SortName::of(signature, sort)).collect(),
            range: SortName::of(signature, rank.range),
        }
    }

    pub fn rank(&self, signature: &Signature) -> Option<Rank> {
        let domain: Option<Box<[SortId]>> = self.domain.iter().map(|sort| sort.find(signature)).collect();
        Some(Rank { domain: domain?, range: self.range.find(signature)? })
    }

    pub fn find(&self, signature: &Signature) -> Option<SymbolId> {
        signature.find(&self.name, &self.rank(signature)?)
    }
}

/// What a symbol stands for.
#[derive(Clone, PartialEq)]
pub enum Meaning {
    Operator(OperatorName),
    SortTest(SortName),
    /// A view mapped it to a term.
    Term(Rc<Phrase>),
}

/// The names behind the ids in some terms. Renaming those terms changes only this.
#[derive(Clone, Default, PartialEq)]
pub struct Vocabulary {
    pub sorts: BTreeMap<SortId, SortName>,
    pub symbols: BTreeMap<SymbolId, Meaning>,
}

impl Vocabulary {
    pub fn note_sort(&mut self, signature: &Signature, sort: SortId) {
        self.sorts.entry(sort).or_insert_with(|| SortName::of(signature, sort));
    }

    pub fn note(&mut self, signature: &Signature, term: &Term) {
        for subterm in term.subterms() {
            match subterm.symbol() {
                SymbolId::VARIABLE => self.note_sort(signature, subterm.sort()),
                symbol if symbol.is_reserved() => {}
                symbol => {
                    self.symbols.entry(symbol).or_insert_with(|| match signature[symbol].builtin {
                        Some(Builtin::SortTest(sort)) => Meaning::SortTest(SortName::of(signature, sort)),
                        _ => Meaning::Operator(OperatorName::of(signature, symbol)),
                    });
                }
            }
        }
    }

    /// Looks every name up in `target`. The error is a name that it lacks.
    pub fn translator<'a>(&self, target: &'a Signature) -> Result<Translator<'a>, Name> {
        let find_sort = |sort: &SortName| sort.find(target).ok_or_else(|| sort.name.clone());
        let mut translator = Translator { target, sorts: BTreeMap::new(), symbols: BTreeMap::new() };
        for (&id, sort) in &self.sorts {
            translator.sorts.insert(id, find_sort(sort)?);
        }
        for (&id, meaning) in &self.symbols {
            let image: Image = match meaning {
                Meaning::Operator(operator) => {
                    Image::Symbol(operator.find(target).ok_or_else(|| operator.name.clone())?)
                }
                Meaning::SortTest(sort) => {
                    let test: Option<Builtin> = Some(Builtin::SortTest(find_sort(sort)?));
                    let found = target.operators().find(|(_, symbol)| symbol.builtin == test);
                    Image::Symbol(found.ok_or_else(|| sort.name.clone())?.0)
                }
                Meaning::Term(phrase) => {
                    let inner: Translator<'_> = phrase.vocabulary.translator(target)?;
                    let parameters = phrase.parameters.iter().map(|parameter| inner.term(parameter));
                    Image::Term(parameters.collect::<Result<Vec<Term>, Name>>()?, inner.term(&phrase.term)?)
                }
            };
            translator.symbols.insert(id, image);
        }
        Ok(translator)
    }
}

/// A term apart from any signature, over the variables in `parameters`.
#[derive(Clone, PartialEq)]
pub struct Phrase {
    pub term: Term,
    pub parameters: Vec<Term>,
    pub vocabulary: Vocabulary,
}

impl Phrase {
    pub fn new(signature: &Signature, term: Term, parameters: Vec<Term>) -> Phrase {
        let mut vocabulary = Vocabulary::default();
        parameters.iter().chain([&term]).for_each(|each| vocabulary.note(signature, each));
        Phrase { term, parameters, vocabulary }
    }
}

enum Image {
    Symbol(SymbolId),
    /// Parameters, and a term over them.
    Term(Vec<Term>, Term),
}

pub struct Translator<'a> {
    target: &'a Signature,
    sorts: BTreeMap<SortId, SortId>,
    symbols: BTreeMap<SymbolId, Image>,
}

impl Translator<'_> {
    pub fn sort(&self, sort: SortId) -> SortId {
        self.sorts.get(&sort).copied().unwrap_or(sort)
    }

    pub fn term(&self, term: &Term) -> Result<Term, Name> {
        term.fold(|term, operands: &mut [Term]| {
            Ok(match (self.symbols.get(&term.symbol()), term.variable_name(), term.atom()) {
                (Some(&Image::Symbol(symbol)), ..) => self.rebuild(symbol, term.iterations(), operands),
                (Some(Image::Term(parameters, body)), ..) => self.substitute(body, parameters, operands),
                (None, Some(name), _) => Term::variable(name.clone(), self.sort(term.sort())),
                (None, _, Some(atom)) => self.target.literal(atom.clone()).ok_or_else(|| atom.to_string())?,
                _ => term.clone(),
            })
        })
    }

    fn rebuild(&self, symbol: SymbolId, iterations: u64, operands: &mut [Term]) -> Term {
        match iterations {
            _ if self.target.hooks.zero == Some(symbol) => Term::count(0),
            1 => self.target.raw(symbol, Label::FRESH, operands),
            _ => self.target.raw_iterated(symbol, Label::FRESH, operands[0].take(), iterations),
        }
    }

    fn substitute(&self, body: &Term, parameters: &[Term], arguments: &[Term]) -> Term {
        body.map_up(|term, operands| match parameters.iter().position(|parameter| parameter == term) {
            Some(index) => arguments[index].clone(),
            None if term.symbol().is_reserved() => term.clone(),
            None => self.rebuild(term.symbol(), term.iterations(), operands),
        })
    }
}
