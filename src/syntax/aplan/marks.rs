//! Marks and identifiers, as the symbols of a signature, so that terms print in APLAN's syntax.

use crate::term::{Name, Piece, Rank, Signature, SortId, Symbol, SymbolId};
use rustc_hash::FxHashMap;

macro_rules! marks {
    ($($mark:ident $name:literal $arity:literal $notation:literal $priority:literal,)*) => {
        /// The marks that every program has.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Mark { $($mark,)* }
        /// With name, arity (0 for any), and any infix notation with its priority.
        const STANDARD: &[(Mark, &str, usize, &str, u16)] = &[$((Mark::$mark, $name, $arity, $notation, $priority),)*];
    };
}

marks! {
    Empty "()" 0 "" 0, Elided "…" 0 "" 0, Fraction "/" 2 "" 0, Apply "(application)" 2 "" 0,
    Power "POW" 2 "^" 60, Modulo "MOD" 2 "mod" 59, Times "Mult" 2 "*" 58, Divide "DIV" 2 "/" 57,
    Quotient "quote" 2 "//" 57, Coefficient "MLT" 2 "$" 56, Minus "SUB" 2 "-" 55, Plus "ADD" 2 "+" 54,
    AtMost "LE" 2 "<=" 40, Less "LS" 2 "<" 40, AtLeast "ME" 2 ">=" 40, Greater "MR" 2 ">" 40,
    Same "EQ" 2 "==" 11, And "AND" 2 "&" 29, Or "OR" 2 "||" 28, Not "~" 1 "" 0, Component "." 2 "." 62,
    Equals "EQU" 2 "=" 11, Iff "IFF" 2 "<=>" 27, Point "SET" 2 "-->" 20, Assign "ASS" 2 ":=" 20,
    Else "ELSE" 2 "else" 19, If "IF" 2 "->" 18, Comma "comma" 2 "," 7, Semicolon "LL" 2 ";" 5,
    Combined "><" 2 "><" 52, CombinedTimes ">^" 2 ">^" 53, ParallelTimes "|^" 2 "|^" 53,
    Implies "=>" 2 "=>" 17, Entails "|-" 2 "|-" 14, Bar "|" 2 "|" 13, Colon ":" 2 ":" 9,
    Quote "'" 1 "" 0, Do "do" 1 "" 0, While "while" 2 "" 0, For "for" 4 "" 0, Forall "forall" 2 "" 0,
    ForallWhile "forallw" 3 "" 0, Loop "loop" 1 "" 0, DoWhile "dowhile" 2 "" 0, Case "case" 2 "" 0,
    Choice "IFTH" 3 "" 0, Array "ARRAY" 0 "" 0, Ratio "rat" 2 "" 0, Interpret "intr" 2 "" 0,
    Argument "arg" 2 "" 0, Arity "ART" 1 "" 0, Canonical "CAN" 1 "" 0, Value "vl" 1 "" 0, Values "VL" 1 "" 0,
    Copy "copy" 1 "" 0, Merged "mrg" 1 "" 0, Substitute "subs" 2 "" 0, Gcd "GCD" 2 "" 0,
}

impl Mark {
    #[inline(always)]
    pub const fn id(self) -> SymbolId {
        SymbolId(SymbolId::RESERVED as u32 + self as u32)
    }

    #[inline]
    pub fn of(symbol: SymbolId) -> Option<Mark> {
        STANDARD.get(symbol.index().wrapping_sub(SymbolId::RESERVED)).map(|entry| entry.0)
    }
}

pub struct Marks {
    pub signature: Signature,
    identifiers: FxHashMap<Name, SymbolId>,
    /// By name, with the arity, which is 0 for `UNDEF`.
    pub(super) prefix: FxHashMap<Name, (SymbolId, usize)>,
    /// By notation, with the priority.
    pub(super) infix: FxHashMap<Name, (SymbolId, u16)>,
}

fn token(text: &str) -> Piece {
    Piece::Token(text.into())
}

impl Marks {
    /// `signature` has only the reserved symbols.
    pub fn new(mut signature: Signature) -> Marks {
        (signature.is_aplan, signature.hooks.fraction) = (true, Some(Mark::Fraction.id()));
        let mut marks = Marks {
            signature,
            identifiers: FxHashMap::default(),
            prefix: FxHashMap::default(),
            infix: FxHashMap::default(),
        };
        for &(_, name, arity, notation, priority) in STANDARD {
            marks.declare(name, arity, (priority > 0).then_some((notation, priority)));
        }
        for (mark, syntax) in [
            (Mark::Empty, vec![token("("), token(")")]),
            (Mark::Apply, vec![Piece::Argument, token("("), Piece::Argument, token(")")]),
        ] {
            let symbol: &mut Symbol = &mut marks.signature.symbols[mark.id().index()];
            (symbol.syntax, symbol.precedence, symbol.gather) =
                (syntax, i16::MIN + 1, vec![i16::MIN, Symbol::ANY_GATHER]);
        }
        marks.signature.symbols[Mark::Empty.id().index()].precedence = i16::MIN;
        marks
    }

    pub fn add(&mut self, name: &str, arity: usize) -> SymbolId {
        let (id, mut symbol) =
            (SymbolId(self.signature.symbols.len() as u32), Symbol::new(name.into(), arity));
        (symbol.ranks, symbol.defined) =
            (vec![Rank { domain: [SortId::NONE].into(), range: SortId::NONE }], true);
        self.signature.symbols.push(symbol);
        self.rename(id, name);
        id
    }

    pub(super) fn rename(&mut self, symbol: SymbolId, name: &str) {
        self.signature.symbols[symbol.index()].name = name.into();
        self.signature.by_name.entry(name.into()).or_default().push(symbol);
    }

    pub fn identifier(&mut self, name: &str) -> SymbolId {
        self.identifiers.get(name).copied().unwrap_or_else(|| {
            let symbol: SymbolId = self.add(name, 0);
            self.identifiers.insert(name.into(), symbol);
            symbol
        })
    }

    pub fn spelling(&self, symbol: SymbolId) -> Option<&str> {
        Some(&*self.signature[symbol].name).filter(|name| self.identifiers.get(*name) == Some(&symbol))
    }

    /// A mark that is declared again as it was keeps its meaning.
    pub(super) fn declare(&mut self, name: &str, arity: usize, infix: Option<(&str, u16)>) {
        let known: Option<SymbolId> = match infix {
            Some((notation, _)) => self.infix.get(notation).map(|known| known.0),
            None => self
                .prefix
                .get(name)
                .filter(|known| known.1 == arity && self.signature[known.0].syntax.is_empty())
                .map(|known| known.0),
        };
        let symbol: SymbolId = known.unwrap_or_else(|| self.add(name, arity));
        self.prefix.insert(name.into(), (symbol, arity));
        infix.into_iter().for_each(|(notation, priority)| self.write_as(symbol, notation, priority));
    }

    pub(super) fn write_as(&mut self, id: SymbolId, notation: &str, priority: u16) {
        self.infix.insert(notation.into(), (id, priority));
        self.rename(id, notation);
        // The comma is then the first that needs parentheses in the argument of a mark.
        let precedence: i16 = Symbol::PREFIX_GATHER + 8 - priority as i16;
        let symbol: &mut Symbol = &mut self.signature.symbols[id.index()];
        (symbol.syntax, symbol.precedence, symbol.gather) = (
            vec![Piece::Argument, token(notation), Piece::Argument],
            precedence,
            vec![precedence - 1, precedence],
        );
    }
}
