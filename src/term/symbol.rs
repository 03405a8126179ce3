//! Operators: their syntax, ranks and attributes.

use super::{Name, Signature, SortId, Strategy, Term};
use std::cell::Cell;
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub u32);

impl SymbolId {
    pub const HOLE: SymbolId = SymbolId(0);
    /// Groups terms for the machine's own use.
    pub const TUPLE: SymbolId = SymbolId(1);
    pub const INTEGER: SymbolId = SymbolId(2);
    pub const FLOAT: SymbolId = SymbolId(3);
    pub const STRING: SymbolId = SymbolId(4);
    pub const QID: SymbolId = SymbolId(5);
    pub const VARIABLE: SymbolId = SymbolId(6);
    pub const RESERVED: usize = 7;

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_reserved(self) -> bool {
        self.index() < SymbolId::RESERVED
    }
}

/// Characters that are tokens by themselves.
pub fn is_special(character: char) -> bool {
    matches!(character, '(' | ')' | '[' | ']' | '{' | '}' | ',')
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    Token(Name),
    Argument,
}

/// The highest precedence that an argument place takes.
pub type Gather = i16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rank {
    pub domain: Box<[SortId]>,
    pub range: SortId,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Axioms {
    pub assoc: bool,
    pub comm: bool,
    pub left_id: bool,
    pub right_id: bool,
    pub idem: bool,
    pub iter: bool,
}

impl Axioms {
    #[inline]
    pub fn is_free(self) -> bool {
        self == Axioms::default()
    }

    pub fn has_identity(self) -> bool {
        self.left_id || self.right_id
    }

    /// Whether an instance of a term with this root can have another root.
    pub fn collapses(self) -> bool {
        self.has_identity() || self.idem
    }
}

macro_rules! builtins {
    ($($name:ident)*) => {
        /// The meaning of a built-in operator, by the name that the prelude gives it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Builtin { $($name,)* SortTest(SortId) }

        impl Builtin {
            pub fn named(name: &str) -> Option<Builtin> {
                match name {
                    $(stringify!($name) => Some(Builtin::$name),)*
                    _ => None,
                }
            }
        }
    };
}

builtins! {
    True False Branch Equal Unequal And Or Xor Not Implies
    Zero Successor Negate Fraction Floats Strings Qids Names NotFound Decimal
    Add Subtract Multiply Divide Quotient Remainder Power ModExp Distance Abs Gcd Lcm Min Max
    BitXor BitAnd BitOr BitNot ShiftRight ShiftLeft Less AtMost Greater AtLeast Divides
    Trunc Frac Floor Ceiling Sqrt Exp Log Sin Cos Tan Asin Acos Atan Random
    Ascii Char Length Substr Find Rfind UpperCase LowerCase
    ToFloat ToRat ToString ToQid DecFloat
}

impl Builtin {
    /// The others are constructors of built-in data.
    pub fn rewrites(self) -> bool {
        use Builtin::{Decimal, False, NotFound, Successor, True, Zero};
        !matches!(self, True | False | Zero | Successor | NotFound | Decimal)
    }
}

/// What an operator is to `frewrite`'s delivery of messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ObjectRole {
    Configuration,
    Object,
    Message,
}

/// One operator, with all of its overloadings in the same kinds.
#[derive(Clone)]
pub struct Symbol {
    pub name: Name,
    pub arity: usize,
    /// Empty for an operator that is written in prefix form only.
    pub syntax: Vec<Piece>,
    pub precedence: i16,
    pub gather: Vec<Gather>,
    /// One word for each gap around the pieces, or none.
    pub format: Vec<Name>,
    /// Lower ranges first.
    pub ranks: Vec<Rank>,
    pub axioms: Axioms,
    pub identity: Option<Term>,
    /// As declared.
    pub annotation: Option<Box<[i32]>>,
    pub strategy: Strategy,
    pub frozen: Vec<usize>,
    pub memo: bool,
    /// Declared with `ctor`: it may stay in a result even if it has equations.
    pub is_constructor: bool,
    pub role: Option<ObjectRole>,
    pub builtin: Option<Builtin>,
    /// Whether an equation or a built-in meaning can rewrite it.
    pub defined: bool,
    /// Whether a membership axiom can lower its sort.
    pub has_memberships: bool,
    /// Another operator differs from it in the range alone, so its terms may need `(t).Sort`.
    pub range_overloaded: bool,
    /// Another operator has its name and arity.
    pub name_overloaded: bool,
    /// Another operator has its name, arity and range.
    pub domain_overloaded: bool,
    /// Its place in the order of commutative operands.
    pub order: u32,
    /// For an associative operator: two operands' sorts and the result's, for pairs met lately.
    pub(super) pair_sorts: [Cell<[SortId; 3]>; Symbol::PAIR_SORTS],
}

impl Symbol {
    /// Arguments of a prefix form take no term above this precedence.
    pub const PREFIX_GATHER: Gather = 95;
    pub const ANY_GATHER: Gather = 127;
    pub(super) const PAIR_SORTS: usize = 16;

    pub fn new(name: Name, arity: usize) -> Symbol {
        Symbol {
            name,
            arity,
            syntax: Vec::new(),
            precedence: 0,
            gather: Vec::new(),
            format: Vec::new(),
            ranks: Vec::new(),
            axioms: Axioms::default(),
            identity: None,
            annotation: None,
            strategy: Strategy::Listed(Box::new([])),
            frozen: Vec::new(),
            memo: false,
            is_constructor: false,
            role: None,
            builtin: None,
            defined: false,
            has_memberships: false,
            range_overloaded: false,
            name_overloaded: false,
            domain_overloaded: false,
            order: 0,
            pair_sorts: [const { Cell::new([SortId::NONE; 3]) }; Symbol::PAIR_SORTS],
        }
    }

    /// Splits a name at its underscores, spaces and special characters.
    pub fn pieces(name: &str) -> Vec<Piece> {
        Symbol::split(name, true)
    }

    /// An underscore in a sort's name is an ordinary character.
    pub fn sort_pieces(name: &str) -> Vec<Piece> {
        Symbol::split(name, false)
    }

    fn split(name: &str, has_places: bool) -> Vec<Piece> {
        let mut pieces: Vec<Piece> = Vec::new();
        let mut rest: &str = name;
        while let Some(first) = rest.chars().next() {
            let ends_word = |c: char| has_places && c == '_' || c == ' ' || is_special(c);
            let length: usize = rest.find(ends_word).unwrap_or(rest.len()).max(first.len_utf8());
            match first {
                '_' if has_places => pieces.push(Piece::Argument),
                ' ' => {}
                _ => pieces.push(Piece::Token(rest[..length].into())),
            }
            rest = &rest[length..];
        }
        pieces
    }

    /// The name as one token, for the prefix form.
    pub fn prefix_name(&self) -> String {
        let mut token = String::with_capacity(self.name.len());
        for character in self.name.chars() {
            if character == ' ' || is_special(character) {
                token.push('`');
            }
            token.extend((character != ' ').then_some(character));
        }
        token
    }

    /// The `gather` attribute that would give its gathering.
    pub fn gather_letters(&self) -> impl Iterator<Item = char> {
        self.gather.iter().map(|&highest| {
            if highest == self.precedence {
                'E'
            } else if highest < self.precedence {
                'e'
            } else {
                '&'
            }
        })
    }

    pub fn starts_bare(&self) -> bool {
        self.syntax.first() == Some(&Piece::Argument)
    }

    pub fn ends_bare(&self) -> bool {
        self.syntax.last() == Some(&Piece::Argument)
    }

    /// Whether an instance of this operand of a pattern can be the operator's identity element.
    pub fn can_vanish(&self, signature: &Signature, operand: &Term) -> bool {
        self.identity.as_ref().is_some_and(|identity| match operand.symbol() {
            SymbolId::VARIABLE => signature.has_sort(identity, operand.sort()),
            root if root == identity.symbol() => operand.width() > 0 || operand == identity,
            root => {
                signature[root].axioms.collapses()
                    || signature.builds_numerals(root) && identity.sign().is_some_and(Ordering::is_ne)
            }
        })
    }

    /// Rules do not rewrite inside a frozen argument (from 0).
    pub fn is_frozen(&self, argument: usize) -> bool {
        let is_uniform: bool = self.axioms.assoc || self.axioms.comm;
        self.frozen.iter().any(|&frozen| is_uniform || frozen == argument)
    }
}
