//! Algebraic expressions. Every infix mark groups to the right, and so does application.

use super::tokens::{Cursor, string, word};
use super::{Definition, Mark, NodeId, Owner, Text, cell};
use crate::syntax::{Diagnostic, Span};
use crate::term::{Atom, Label, SortId, SymbolId, Term};
use dashu_int::IBig;
use nom::Parser;
use nom::character::complete::{char, digit1};
use nom::combinator::{opt, recognize};

const MAX_NESTING: usize = 2000;
const NEGATION_PRIORITY: u16 = 30;
pub const KEYWORDS: [&str; 5] = ["NAME", "NAMES", "MARK", "MARKS", "INCLUDE"];

type Parsed = Result<NodeId, Diagnostic>;

pub struct Expressions<'a, 'b> {
    pub text: &'b mut Text,
    pub cursor: &'b mut Cursor<'a>,
    pub nesting: usize,
}

impl Expressions<'_, '_> {
    fn add(&mut self, symbol: SymbolId, arguments: &[NodeId], start: u32) -> NodeId {
        self.text.add(cell(symbol, arguments), self.cursor.since(start))
    }

    /// The infix mark that comes next, its priority, and the length of its notation.
    fn infix(&self) -> Option<(SymbolId, u16, usize)> {
        let (rest, next_word): (&str, Option<&str>) = (self.cursor.rest, self.cursor.peek(word));
        let is_next = |notation: &str| {
            next_word.map_or(rest.starts_with(notation) && !rest.starts_with("/*"), |word| word == notation)
        };
        let found = self.text.marks.infix.iter().filter(|entry| is_next(entry.0));
        found.map(|(notation, mark)| (mark.0, mark.1, notation.len())).max_by_key(|found| found.2)
    }

    /// Ends before `separator`, and before any mark whose priority is not above `floor`.
    pub fn expression(&mut self, separator: Option<Mark>, floor: u16) -> Parsed {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(self.cursor.expected(&format!("at most {MAX_NESTING} levels of nesting")));
        }
        // Left operands with their starts, marks and priorities.
        let mut waiting: Vec<(NodeId, u32, SymbolId, u16)> = Vec::new();
        loop {
            let (mut start, mut operand): (u32, NodeId) = (self.cursor.offset(), self.application()?);
            let mut next =
                self.infix().filter(|next| next.1 > floor && Some(next.0) != separator.map(Mark::id));
            let mut after: Cursor<'_> = self.cursor.clone();
            if after.accept(";")
                && (after.rest.starts_with(')') || after.rest.is_empty())
                && next.take().is_some()
            {
                self.cursor.skip(1);
            }
            while let Some((left, left_start, mark, _)) =
                waiting.pop_if(|left| next.is_none_or(|next| left.3 > next.1))
            {
                (start, operand) = (left_start, self.add(mark, &[left, operand], left_start));
            }
            let Some((mark, priority, length)) = next else {
                self.nesting -= 1;
                return Ok(operand);
            };
            self.cursor.skip(length);
            waiting.push((operand, start, mark, priority));
        }
    }

    fn is_at_primary(&self) -> bool {
        let is_word: bool = self.cursor.peek(word).is_some_and(|word| !KEYWORDS.contains(&word));
        (is_word
            || self.cursor.rest.starts_with(|first: char| first.is_ascii_digit() || "(\"'~".contains(first)))
            && self.infix().is_none()
    }

    fn application(&mut self) -> Parsed {
        let mut heads: Vec<(u32, NodeId)> = Vec::new();
        let mut operand: (u32, NodeId) = (self.cursor.offset(), self.primary()?);
        while self.is_at_primary() {
            heads.push(std::mem::replace(&mut operand, (self.cursor.offset(), self.primary()?)));
        }
        Ok(heads.into_iter().rfold(operand.1, |operand, (start, head)| match self.text.identifier(head) {
            Some(keyword @ ("rs" | "proc")) if self.text.pair(operand, Mark::Apply).is_some() => {
                let (is_system, span): (bool, Span) = (keyword == "rs", self.cursor.since(start));
                let name: String = format!("{keyword}@{}", span.line());
                let symbol: SymbolId = self.text.marks.add(&name, 0);
                self.text.definitions.push(Definition { symbol, is_system, text: operand, span });
                self.add(symbol, &[], start)
            }
            _ => self.add(Mark::Apply.id(), &[head, operand], start),
        }))
    }

    fn primary(&mut self) -> Parsed {
        let start: u32 = self.cursor.offset();
        if let Some(digits) = self.cursor.take(|input| recognize((opt(char('-')), digit1)).parse(input)) {
            return Ok(self
                .text
                .add(Term::integer(digits.parse::<IBig>().unwrap_or_default()), self.cursor.since(start)));
        } else if let Some(atom) = self.cursor.take(string).and_then(Atom::parse_string) {
            return Ok(self
                .text
                .add(Term::from_atom(atom, SortId::NONE, Label::FINISHED), self.cursor.since(start)));
        } else if self.cursor.accept("(") {
            if self.cursor.accept(")") {
                return Ok(self.add(Mark::Empty.id(), &[], start));
            }
            let inner: NodeId = self.expression(None, 0)?;
            return self.close(start).map(|()| inner);
        }
        for (sign, mark, floor) in [("~", Mark::Not, NEGATION_PRIORITY), ("'", Mark::Quote, u16::MAX)] {
            if self.cursor.accept(sign) {
                let operand: NodeId = if self.cursor.rest.starts_with('(') {
                    self.primary()?
                } else {
                    self.expression(None, floor)?
                };
                return Ok(self.add(mark.id(), &[operand], start));
            }
        }
        let name: &str = self
            .cursor
            .peek(word)
            .filter(|_| self.is_at_primary())
            .ok_or_else(|| self.cursor.expected("an expression"))?;
        self.cursor.skip(name.len());
        match self.text.marks.prefix.get(name).copied() {
            Some((mark, arity)) if self.cursor.rest.starts_with('(') => self.prefix_form(mark, arity, start),
            _ if name == "VAL" => self.value_of_name(),
            _ => {
                let symbol: SymbolId = self.text.marks.identifier(name);
                Ok(self.add(symbol, &[], start))
            }
        }
    }

    fn close(&mut self, start: u32) -> Result<(), Diagnostic> {
        self.cursor.expect(")").map_err(|fault| {
            fault.with_help(format!("the parenthesis was opened on line {}", self.cursor.since(start).line()))
        })
    }

    fn value_of_name(&mut self) -> Parsed {
        let name: NodeId = self.primary()?;
        let slot: Option<usize> = [Owner::User, Owner::Library]
            .iter()
            .find_map(|&owner| self.text.names.get(&(owner, self.text.symbol(name))).copied());
        slot.map(|slot| self.text.values[slot]).ok_or_else(|| {
            Diagnostic::error(
                &self.text.spans[name as usize],
                "`VAL` needs a name that is declared before it",
            )
        })
    }

    fn prefix_form(&mut self, mark: SymbolId, arity: usize, start: u32) -> Parsed {
        let mut arguments: Vec<NodeId> = Vec::new();
        while self.cursor.accept(if arguments.is_empty() { "(" } else { "," }) {
            arguments.push(self.expression(Some(Mark::Comma), 0)?);
        }
        self.close(start)?;
        if mark == Mark::DoWhile.id() && self.is_at_primary() {
            arguments.push(self.expression(None, NEGATION_PRIORITY - 3)?);
        }
        // A statement's body may be a list with commas. It comes first in `dowhile`, and last elsewhere.
        while Mark::of(mark).is_some() && arity > 0 && arguments.len() > arity {
            let at: usize = arguments.len() - if mark == Mark::DoWhile.id() { 3 } else { 2 };
            let pair: [NodeId; 2] = [arguments[at], arguments.remove(at + 1)];
            arguments[at] = self.add(
                Mark::Comma.id(),
                &pair,
                self.text.spans[pair[0] as usize].start.min(self.cursor.offset()),
            );
        }
        if arity > 0 && arguments.len() != arity {
            let name: &str = &self.text.marks.signature[mark].name;
            return Err(Diagnostic::error(
                &self.cursor.since(start),
                format!("the mark `{name}` has arity {arity}, but {} here", arguments.len()),
            ));
        }
        Ok(self.add(mark, &arguments, start))
    }
}
