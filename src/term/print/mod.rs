//! Terms in the user's own syntax, with the parentheses and spaces that Maude gives them.

mod excerpt;
mod roots;

pub use excerpt::Excerpt;

use super::{Gather, Piece, Signature, SortId, Symbol, SymbolId, Term, is_special};
use roots::tower_text;
use std::cmp::Ordering;
use std::fmt::{self, Write};
use std::ops::Range;

const FLUSH_BYTES: usize = 1 << 16;

/// The `set print` options.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    pub mixfix: bool,
    pub all_parentheses: bool,
    /// Whether `format` attributes lay the term out.
    pub format: bool,
    pub variable_sorts: bool,
    /// Whether numbers are single tokens, or terms over `0`, `s_`, `-_` and `_/_`.
    pub numerals: bool,
    pub rationals: bool,
}

impl Style {
    pub const MAUDE: Style = Style {
        mixfix: true,
        all_parentheses: false,
        format: true,
        variable_sorts: true,
        numerals: true,
        rationals: true,
    };
    pub const ONE_LINE: Style = Style { format: false, ..Style::MAUDE };
}

/// The operator beside a term that could take the term's outer argument for its own.
#[derive(Clone, Copy)]
struct Neighbour {
    precedence: i16,
    kind: SortId,
}

/// What the surroundings of a term tell about how to print it.
#[derive(Clone, Copy)]
struct Place {
    gather: Gather,
    left: Option<Neighbour>,
    right: Option<Neighbour>,
    is_kind_known: bool,
    /// How much of the marked path leads here, if the path passes through.
    on_path: Option<u32>,
    /// Levels that may still be printed off the path.
    depth_left: u32,
}

/// A term whose operands are being printed.
struct Open<'a> {
    term: &'a Term,
    place: Place,
    next_operand: u32,
    next_piece: u16,
    is_mixfix: bool,
    is_enclosed: bool,
    is_qualified: bool,
    /// Parentheses that regroup a flattened term.
    unclosed: u32,
}

struct Printer<'a> {
    signature: &'a Signature,
    style: Style,
    path: &'a [u32],
    /// Operands further than this from the start, the end and the path are left out.
    breadth: usize,
    text: String,
    marked: Range<usize>,
    indent: usize,
    open: Vec<Open<'a>>,
}

impl Signature {
    /// The whole term; it is written piece by piece, so its size does not matter.
    pub fn display<'a>(&'a self, term: &'a Term, style: Style) -> impl fmt::Display + 'a {
        fmt::from_fn(move |out: &mut fmt::Formatter<'_>| {
            let mut printer: Printer<'_> = Printer::start(self, style, term, &[], u32::MAX);
            while printer.advance() {
                if printer.text.len() > FLUSH_BYTES {
                    out.write_str(&printer.text)?;
                    printer.text.clear();
                }
            }
            out.write_str(&printer.text)
        })
    }
}

impl<'a> Printer<'a> {
    fn start(
        signature: &'a Signature,
        style: Style,
        term: &'a Term,
        path: &'a [u32],
        depth: u32,
    ) -> Printer<'a> {
        let (text, open, breadth) = (String::new(), Vec::new(), depth as usize);
        let mut printer = Printer { signature, style, path, breadth, text, marked: 0..0, indent: 0, open };
        let gather: Gather = Symbol::ANY_GATHER;
        let (left, right, on_path) = (None, None, Some(0));
        printer.begin(term, Place { gather, left, right, is_kind_known: false, on_path, depth_left: depth });
        printer
    }

    fn is_marked(&self, place: &Place) -> bool {
        place.on_path == Some(self.path.len() as u32)
    }

    fn begin(&mut self, term: &'a Term, place: Place) {
        let (signature, symbol) = (self.signature, term.symbol());
        let info: &Symbol = &signature[symbol];
        if self.is_marked(&place) {
            self.marked.start = self.text.len();
        }
        if place.depth_left == 0 && term.width() > 0 {
            return self.text.push('…');
        }
        let is_token: bool = symbol.is_reserved() || self.style.rationals && signature.is_rational(term);
        let is_qualified: bool = !place.is_kind_known && !signature.is_obj && signature.is_ambiguous(term);
        let is_mixfix: bool =
            self.style.mixfix && !is_token && !info.syntax.is_empty() && term.iterations() == 1;
        let captures = |neighbour: Option<Neighbour>, argument: usize| {
            neighbour.filter(|_| !signature.is_obj).is_some_and(|neighbour| {
                neighbour.precedence <= info.gather[argument]
                    && neighbour.kind == signature.domain_kind(symbol, argument)
            })
        };
        let is_signed_operand: bool = signature.is_aplan
            && is_token
            && place.left.or(place.right).is_some()
            && (term.width() > 0 || term.sign() == Some(Ordering::Less));
        let is_enclosed: bool = is_qualified
            || is_signed_operand
            || is_mixfix
                && (self.style.all_parentheses && info.arity > 0
                    || place.gather < info.precedence
                    || signature.is_obj
                        && info.arity > 0
                        && place.gather == info.precedence
                        && place.gather < Symbol::ANY_GATHER
                    || info.starts_bare() && captures(place.left, 0)
                    || info.ends_bare() && captures(place.right, info.arity - 1));
        if is_enclosed {
            self.text.push('(');
        }
        let open = Open {
            term,
            place,
            next_operand: 0,
            next_piece: 0,
            is_mixfix,
            is_enclosed,
            is_qualified,
            unclosed: 0,
        };
        if is_token {
            let is_whole: bool = self.breadth == u32::MAX as usize;
            let text =
                |term: &Term| if is_whole { signature.root_text(term) } else { signature.brief_root(term) };
            match term.args() {
                [top, bottom] => _ = write!(self.text, "{}/{}", text(top), text(bottom)),
                _ if !self.style.numerals && symbol == SymbolId::INTEGER => {
                    self.text.push_str(&tower_text(&text(term)))
                }
                _ => match term.variable_name().filter(|_| !self.style.variable_sorts) {
                    Some(name) => self.text.push_str(name),
                    None => self.text.push_str(&text(term)),
                },
            }
            return self.close(&open);
        }
        if !is_mixfix {
            match info.syntax.is_empty() && !info.name.contains([' ', '[', '{', ',', '(']) {
                true => self.text.push_str(&info.name),
                false => self.text.push_str(&info.prefix_name()),
            }
            if term.iterations() > 1 {
                _ = write!(self.text, "^{}", term.iterations());
            }
            if term.width() == 0 {
                return self.close(&open);
            }
            self.text.push('(');
        }
        self.open.push(open);
    }

    fn close(&mut self, open: &Open<'a>) {
        let closers: u32 = open.unclosed + u32::from(open.is_enclosed);
        self.text.extend((0..closers).map(|_| ')'));
        if open.is_qualified {
            _ = write!(self.text, ".{}", self.signature.sorts.name(self.qualifier(open.term)));
        }
        if self.is_marked(&open.place) {
            self.marked.end = self.text.len();
        }
    }

    /// A term that has only a kind is qualified by a sort of that kind.
    fn qualifier(&self, term: &Term) -> SortId {
        let sorts = &self.signature.sorts;
        sorts.maximal(term.sort()).next().filter(|_| sorts.is_kind(term.sort())).unwrap_or(term.sort())
    }

    /// Prints up to the next operand of the innermost open term. False when all is printed.
    fn advance(&mut self) -> bool {
        let Some(mut open) = self.open.pop() else { return false };
        let (term, index) = (open.term, open.next_operand as usize);
        let (info, width) = (&self.signature[term.symbol()], term.width());
        if open.is_mixfix {
            self.tokens(info, &mut open);
        } else if index > 0 {
            self.text.push_str(if index == width {
                ")"
            } else if self.signature.is_obj || self.signature.is_aplan {
                ","
            } else {
                ", "
            });
        }
        if index == width {
            self.close(&open);
            return true;
        }
        let followed: Option<usize> =
            open.place.on_path.and_then(|done| self.path.get(done as usize)).map(|&step| step as usize - 1);
        let next_shown: usize = match followed {
            _ if index < self.breadth.max(info.arity) => index,
            Some(step) if index <= step + self.breadth / 2 => {
                index.max(step.saturating_sub(self.breadth / 2))
            }
            _ => width - 1,
        };
        open.next_operand = next_shown.max(index + 1) as u32;
        if open.is_mixfix && index > 0 && index + 1 < width && info.axioms.assoc {
            // Read a flattened term as nested to the right.
            if self.style.all_parentheses || info.gather[1] < info.precedence && !self.signature.is_obj {
                self.text.push('(');
                open.unclosed += 1;
            }
            open.next_piece = 0;
            self.tokens(info, &mut open);
        }
        let mut place: Place = self.operand_place(&open, index);
        place.on_path = open.place.on_path.filter(|_| followed == Some(index)).map(|done| done + 1);
        place.depth_left -= u32::from(place.on_path.is_none());
        self.open.push(open);
        match next_shown.cmp(&index) {
            Ordering::Greater => self.text.push('…'),
            _ => self.begin(term.operand(index), place),
        }
        true
    }

    fn operand_place(&self, open: &Open<'a>, index: usize) -> Place {
        let symbol: SymbolId = open.term.symbol();
        let info: &Symbol = &self.signature[symbol];
        let is_last: bool = index + 1 == open.term.width();
        let argument: usize = if info.axioms.assoc { usize::from(is_last) } else { index };
        let kind: SortId = self.signature.domain_kind(symbol, argument);
        let is_range_known: bool = open.place.is_kind_known || open.is_qualified;
        let is_kind_known: bool = match kind {
            SortId::NONE => is_range_known && self.signature.range_kind(symbol) == SortId::NONE,
            _ => !info.name_overloaded || is_range_known && !info.domain_overloaded,
        };
        let mut place =
            Place { gather: Symbol::PREFIX_GATHER, left: None, right: None, is_kind_known, ..open.place };
        if open.is_mixfix {
            place.gather = info.gather[argument];
            let neighbour = Some(Neighbour { precedence: info.precedence, kind });
            let outer = |side: Option<Neighbour>| side.filter(|_| !open.is_enclosed);
            if argument == 0 && info.starts_bare() {
                (place.left, place.right) = (outer(open.place.left), neighbour);
            } else if is_last && info.ends_bare() {
                (place.left, place.right) = (neighbour, outer(open.place.right));
            }
        }
        place
    }

    /// Prints the tokens before the next argument place, or after the last.
    fn tokens(&mut self, info: &Symbol, open: &mut Open<'a>) {
        let is_tight = |piece: &Piece| matches!(piece, Piece::Token(token) if token.starts_with(is_special));
        loop {
            let at: usize = open.next_piece.into();
            open.next_piece += 1;
            let piece: Option<&Piece> = info.syntax.get(at);
            let has_gap: bool =
                at > 0 && piece.is_some_and(|p| !is_tight(p) && !is_tight(&info.syntax[at - 1]));
            self.gap(info.format.get(at).map_or("d", |word| word), has_gap);
            match piece {
                Some(Piece::Token(token)) => self.text.push_str(token),
                _ => return,
            }
        }
    }

    /// Follows one word of a `format` attribute; its colours are dropped.
    fn gap(&mut self, word: &str, has_default_gap: bool) {
        if word == "d" || !self.style.format {
            let is_spaced: bool = has_default_gap || word.contains('s') && !self.text.ends_with(' ');
            return self.text.extend(is_spaced.then_some(' '));
        }
        for letter in word.chars() {
            match letter {
                's' => self.text.push(' '),
                't' => self.text.push('\t'),
                'n' => self.text.push('\n'),
                'i' => self.text.extend((0..self.indent).map(|_| ' ')),
                '+' => self.indent += 1,
                '-' => self.indent = self.indent.saturating_sub(1),
                _ => {}
            }
        }
        if has_default_gap && !word.contains(['s', 't', 'n', 'i']) {
            self.text.push(' ');
        }
    }
}
