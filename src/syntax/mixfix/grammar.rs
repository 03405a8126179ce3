//! The productions that a signature gives rise to.

use crate::syntax::ast::StatementKind;
use crate::term::{Gather, Name, Piece, Signature, SortId, Symbol, SymbolId};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::rc::Rc;

/// A kind's id, or one of the categories after them.
pub(super) type Category = u32;
/// As a hole: a term of any kind, the same in each such hole. As a result: that kind.
pub(super) const ANY: Category = 0;
const SORT: Category = 1 << 16;
const FRAGMENT: Category = SORT + 1;
const CONDITION: Category = SORT + 2;
const GOAL: Category = SORT + 3;
/// One more for each associative operator: its arguments in prefix form.
const OPERANDS: Category = SORT + 4;

pub(super) fn is_term(category: Category) -> bool {
    category < SORT
}

pub(super) type Terminal = u32;
pub(super) const UNKNOWN: Terminal = 0;
pub(super) const END: Terminal = 1;
/// The `.Sort` of `(t).Sort`.
pub(super) const QUALIFIER: Terminal = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Terminal(Terminal),
    Hole(Category, Gather),
}

/// How many rule steps a search allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrow {
    One,
    AtLeastOne,
    Any,
    Final,
}

impl Arrow {
    pub const ALL: [Arrow; 4] = [Arrow::One, Arrow::AtLeastOne, Arrow::Any, Arrow::Final];

    pub fn text(self) -> &'static str {
        ["=>1", "=>+", "=>*", "=>!"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// A term of this kind; `SortId::NONE` takes any.
    Term(SortId),
    Statement {
        kind: StatementKind,
        is_conditional: bool,
    },
    Match,
    Search,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    /// A variable or a literal.
    Leaf,
    Apply(SymbolId),
    /// `f^3(t)`
    Iterate(SymbolId),
    /// The parts stand for themselves.
    Keep,
    Qualify,
    Sort(SortId),
    IsTrue,
    Equal,
    Match,
    HasSort,
    Rewrites,
    Goal(Goal, Option<Arrow>),
}

pub(super) struct Production {
    pub parts: Box<[Part]>,
    pub category: Category,
    pub precedence: i16,
    pub action: Action,
    /// What its result can be the leftmost part of, each with its lowest precedence.
    left_of: OnceCell<Rc<[(Category, i16)]>>,
}

#[derive(Default)]
pub(super) struct TerminalUses {
    pub text: Option<Name>,
    pub starts: Vec<u32>,
    /// Productions that start with a hole and go on with it.
    pub follows_hole: Vec<u32>,
    pub is_ever_inside: bool,
}

pub struct Grammar {
    pub(super) signature: Rc<Signature>,
    pub(super) productions: Vec<Production>,
    pub(super) terminals: Vec<TerminalUses>,
    pub(super) terminal_ids: FxHashMap<Name, Terminal>,
    /// Productions that start with a hole and have no terminal next.
    pub(super) juxtaposed: Vec<u32>,
    pub(super) goals: Vec<u32>,
    /// Each distinct (first hole, its gathering, result, its precedence).
    left_corners: Vec<(Category, Gather, Category, i16)>,
    closures: std::cell::RefCell<FxHashMap<Level, Rc<[Level]>>>,
}

/// A category with a precedence.
type Level = (Category, i16);

/// The production of variables and literals.
pub(super) const LEAF: u32 = 0;
const ANY_TERM: Part = Part::Hole(ANY, Symbol::ANY_GATHER);

impl Grammar {
    pub fn new(signature: Rc<Signature>) -> Grammar {
        let mut grammar = Grammar {
            signature: signature.clone(),
            productions: Vec::new(),
            terminals: (0..=QUALIFIER).map(|_| TerminalUses::default()).collect(),
            terminal_ids: FxHashMap::default(),
            juxtaposed: Vec::new(),
            goals: Vec::new(),
            left_corners: Vec::new(),
            closures: Default::default(),
        };
        grammar.add(ANY, 0, Action::Leaf, Vec::new());
        for (id, symbol) in signature.operators().filter(|(_, symbol)| !symbol.name.is_empty()) {
            grammar.add_operator(id, symbol);
        }
        for sort in signature.sorts.declared() {
            let parts: Vec<Part> =
                grammar.parts(&Symbol::sort_pieces(signature.sorts.name(sort)), |_| ANY_TERM);
            grammar.add(SORT, 0, Action::Sort(sort), parts);
        }
        grammar.add_fixed_syntax();
        grammar.left_corners.sort_unstable();
        grammar.left_corners.dedup();
        grammar
    }

    fn terminal(&mut self, text: &str) -> Part {
        Part::Terminal(self.terminal_ids.get(text).copied().unwrap_or_else(|| {
            let (name, id) = (Name::from(text), self.terminals.len() as Terminal);
            self.terminals.push(TerminalUses { text: Some(name.clone()), ..TerminalUses::default() });
            self.terminal_ids.insert(name, id);
            id
        }))
    }

    fn parts(&mut self, pieces: &[Piece], hole: impl Fn(usize) -> Part) -> Vec<Part> {
        let mut arguments = 0..;
        let part = |piece: &Piece| match piece {
            Piece::Token(token) => self.terminal(token),
            Piece::Argument => hole(arguments.next().unwrap_or(0)),
        };
        pieces.iter().map(part).collect()
    }

    fn add(&mut self, category: Category, precedence: i16, action: Action, parts: Vec<Part>) {
        let id: u32 = self.productions.len() as u32;
        match parts[..] {
            [] => {}
            _ if category == GOAL => self.goals.push(id),
            [Part::Terminal(first), ..] => self.terminals[first as usize].starts.push(id),
            [Part::Hole(first, gather), ..] => {
                self.left_corners.push((first, gather, category, precedence));
                match parts.get(1) {
                    Some(&Part::Terminal(second)) => self.terminals[second as usize].follows_hole.push(id),
                    _ => self.juxtaposed.push(id),
                }
            }
        }
        for part in parts.iter().skip(1) {
            if let Part::Terminal(terminal) = *part {
                self.terminals[terminal as usize].is_ever_inside = true;
            }
        }
        self.productions.push(Production {
            parts: parts.into(),
            category,
            precedence,
            action,
            left_of: OnceCell::new(),
        });
    }

    fn add_operator(&mut self, id: SymbolId, symbol: &Symbol) {
        let signature: Rc<Signature> = self.signature.clone();
        let range: Category = signature.range_kind(id).0.into();
        let hole =
            |index: usize, gather: Gather| Part::Hole(signature.domain_kind(id, index).0.into(), gather);
        if signature.hooks.zero == Some(id) && &*symbol.name == "0" {
            return;
        }
        if !symbol.syntax.is_empty() {
            let parts: Vec<Part> = self.parts(&symbol.syntax, |index| hole(index, symbol.gather[index]));
            self.add(range, symbol.precedence, Action::Apply(id), parts);
        }
        let prefix_name: String = symbol.prefix_name();
        let [name, open, comma, close] = [&prefix_name, "(", ",", ")"].map(|text| self.terminal(text));
        let argument = |index: usize| hole(index, Symbol::PREFIX_GATHER);
        if symbol.arity == 0 {
            self.add(range, 0, Action::Apply(id), vec![name]);
        } else if symbol.axioms.assoc {
            let operands: Category = OPERANDS + id.0;
            self.add(operands, 0, Action::Apply(id), vec![argument(0), comma, argument(1)]);
            self.add(operands, 0, Action::Apply(id), vec![Part::Hole(operands, 0), comma, argument(1)]);
            self.add(range, 0, Action::Keep, vec![name, open, Part::Hole(operands, 0), close]);
        } else {
            let arguments =
                (0..symbol.arity).flat_map(|index| [if index == 0 { open } else { comma }, argument(index)]);
            self.add(
                range,
                0,
                Action::Apply(id),
                [name].into_iter().chain(arguments).chain([close]).collect(),
            );
        }
        if symbol.axioms.iter {
            // No token holds a space, so this terminal clashes with none.
            let power: Part = self.terminal(&format!("{prefix_name} ^"));
            self.add(range, 0, Action::Iterate(id), vec![power, open, argument(0), close]);
        }
    }

    /// Adds a production from a sketch: `_` is a term, and `SORT`, `IF` and `AND` are the others.
    fn add_sketch(&mut self, category: Category, action: Action, sketch: &str) {
        let part = |word: &str| match word {
            "_" => ANY_TERM,
            "SORT" => Part::Hole(SORT, 0),
            "IF" => Part::Hole(CONDITION, 0),
            "AND" => Part::Hole(FRAGMENT, 0),
            ".SORT" => Part::Terminal(QUALIFIER),
            token => self.terminal(token),
        };
        let mut parts: Vec<Part> = sketch.split(' ').map(part).collect();
        parts.extend((category == GOAL).then_some(Part::Terminal(END)));
        self.add(category, 0, action, parts);
    }

    fn add_fixed_syntax(&mut self) {
        self.add_sketch(ANY, Action::Keep, "( _ )");
        self.add_sketch(ANY, Action::Qualify, "( _ ) .SORT");
        self.add_sketch(FRAGMENT, Action::Equal, "_ = _");
        self.add_sketch(FRAGMENT, Action::Match, "_ := _");
        self.add_sketch(FRAGMENT, Action::HasSort, "_ : SORT");
        self.add_sketch(FRAGMENT, Action::Rewrites, "_ => _");
        if let Some(truth) = self.signature.truth(true) {
            let kind: Category = self.signature.kind_of(&truth).0.into();
            self.add(FRAGMENT, 0, Action::IsTrue, vec![Part::Hole(kind, Symbol::ANY_GATHER)]);
        }
        self.add_sketch(CONDITION, Action::Keep, "AND");
        self.add_sketch(CONDITION, Action::Keep, "IF /\\ AND");
        self.add_sketch(GOAL, Action::Goal(Goal::Term(SortId::NONE), None), "_");
        use StatementKind::{Equation, Membership, Rule};
        for (kind, sketch) in [(Equation, "_ = _"), (Membership, "_ : SORT"), (Rule, "_ => _")] {
            for (is_conditional, condition) in [(false, ""), (true, " if IF")] {
                let goal = Goal::Statement { kind, is_conditional };
                self.add_sketch(GOAL, Action::Goal(goal, None), &format!("{sketch}{condition}"));
            }
        }
        for condition in ["", " such that IF", " s.t. IF"] {
            self.add_sketch(GOAL, Action::Goal(Goal::Match, None), &format!("_ <=? _{condition}"));
            for arrow in Arrow::ALL {
                self.add_sketch(
                    GOAL,
                    Action::Goal(Goal::Search, Some(arrow)),
                    &format!("_ {} _{condition}", arrow.text()),
                );
            }
        }
    }

    /// Whether a result of `production` can fill the hole, or start something that does.
    pub(super) fn can_begin(&self, production: &Production, hole: Category, gather: Gather) -> bool {
        let start: (Category, i16) = (production.category, production.precedence);
        let reachable: &[(Category, i16)] = production.left_of.get_or_init(|| {
            self.closures.borrow_mut().entry(start).or_insert_with(|| self.left_closure(start)).clone()
        });
        reachable.iter().any(|&(category, precedence)| precedence <= gather && fits(category, hole))
    }

    fn left_closure(&self, start: (Category, i16)) -> Rc<[(Category, i16)]> {
        let (mut found, mut todo) = (vec![start], vec![start]);
        while let Some((category, precedence)) = todo.pop() {
            for &(hole, gather, result, lowest) in &self.left_corners {
                if precedence <= gather
                    && fits(category, hole)
                    && !found.iter().any(|f| f.0 == result && f.1 <= lowest)
                {
                    found.retain(|known| known.0 != result);
                    found.push((result, lowest));
                    todo.push((result, lowest));
                }
            }
        }
        found.into()
    }
}

fn fits(category: Category, hole: Category) -> bool {
    category == hole || (hole == ANY || category == ANY) && is_term(category) && is_term(hole)
}
