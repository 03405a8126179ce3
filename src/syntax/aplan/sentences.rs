//! The sentences of a module: `INCLUDE`, `MARK`, `NAME` and initial assignments.

use super::expressions::{Expressions, KEYWORDS};
use super::tokens::{Cursor, string, word};
use super::{Mark, Marks, NodeId, Owner, Text, cell};
use crate::syntax::{Diagnostic, Source, Span};
use crate::term::{Signature, SymbolId};
use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{is_not, tag};
use nom::character::complete::digit1;
use nom::combinator::recognize;
use std::rc::Rc;

const BUILT_IN_FILES: [&str; 5] = ["std.ap", "nstd.ap", "gen_obj.ap", "strat.ap", "rat.ap"];
/// The library's names that a program shares with it, even if it declares them again.
const STANDARD_NAMES: [&str; 5] = ["task", "yes", "ac_list", "rpat", "extcan"];
const MAX_FILES: usize = 1000;
const MAX_PRIORITY: u16 = 30_000;

/// From the including file's name and the path as written, to the source or the reason for none.
pub type Include<'a> = &'a mut dyn FnMut(&str, &str) -> Result<Rc<Source>, String>;

fn number(cursor: &mut Cursor<'_>, what: &str) -> Result<u16, Diagnostic> {
    let found: Option<u16> = cursor
        .peek(digit1)
        .and_then(|digits| digits.parse().ok())
        .filter(|number| (1..=MAX_PRIORITY).contains(number));
    found
        .inspect(|_| _ = cursor.take(digit1))
        .ok_or_else(|| cursor.expected(&format!("{what} from 1 to {MAX_PRIORITY}")))
}

impl Text {
    pub fn new(signature: Signature) -> Text {
        let (cells, spans, definitions, names, values, included) = Default::default();
        Text { marks: Marks::new(signature), cells, spans, definitions, names, values, included }
    }

    /// Stops at the first fault. A file that has been read already is passed over.
    pub fn read(&mut self, source: &Rc<Source>, include: Include<'_>) -> Result<(), Diagnostic> {
        if self.included.iter().any(|name| name == source.name()) {
            return Ok(());
        }
        self.included.push(source.name().to_owned());
        let cursor: &mut Cursor<'_> = &mut Cursor::new(source);
        while !cursor.rest.is_empty() {
            let start: u32 = cursor.offset();
            match cursor
                .take(word)
                .ok_or_else(|| cursor.expected("`NAME`, `MARK`, `INCLUDE` or an assignment"))?
            {
                "INCLUDE" => {
                    self.include(cursor, include)?;
                    cursor.accept(";");
                    continue;
                }
                "NAME" | "NAMES" => self.each(cursor, Text::declare_name)?,
                "MARK" | "MARKS" => self.each(cursor, Text::declare_mark)?,
                _ => self.assign(cursor.since(start), cursor)?,
            }
            if !cursor.rest.is_empty() {
                cursor.expect(";")?;
            }
        }
        Ok(())
    }

    /// A text that is only statements.
    pub fn read_statements(&mut self, source: &Rc<Source>) -> Result<NodeId, Diagnostic> {
        let cursor: &mut Cursor<'_> = &mut Cursor::new(source);
        let body: NodeId = Expressions { text: self, cursor, nesting: 0 }.expression(None, 0)?;
        if cursor.rest.is_empty() { Ok(body) } else { Err(cursor.expected("the end")) }
    }

    fn each(
        &mut self,
        cursor: &mut Cursor<'_>,
        member: fn(&mut Text, &mut Cursor<'_>) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        member(self, cursor)?;
        while cursor.accept(",") {
            member(self, cursor)?;
        }
        Ok(())
    }

    fn include(&mut self, cursor: &mut Cursor<'_>, include: Include<'_>) -> Result<(), Diagnostic> {
        let start: u32 = cursor.offset();
        let quoted: Option<&str> =
            cursor.take(|input| alt((string, recognize((tag("<"), is_not(">\n"), tag(">"))))).parse(input));
        let quoted: &str = quoted.ok_or_else(|| cursor.expected("a file's name between `<` and `>`"))?;
        let (path, span): (&str, Span) = (quoted[1..quoted.len() - 1].trim(), cursor.since(start));
        if path == "nstd.ap" {
            self.marks.write_as(Mark::Or.id(), "|", self.marks.infix["||"].1);
        }
        match path {
            _ if BUILT_IN_FILES.contains(&path) => Ok(()),
            _ if self.included.len() > MAX_FILES => {
                Err(Diagnostic::error(&span, format!("a program may have at most {MAX_FILES} files")))
            }
            _ => {
                let source = include(span.source.name(), path).map_err(|reason| {
                    Diagnostic::error(&span, format!("cannot include `{path}`: {reason}"))
                })?;
                self.read(&source, include)
            }
        }
    }

    fn declare_name(&mut self, cursor: &mut Cursor<'_>) -> Result<(), Diagnostic> {
        let start: u32 = cursor.offset();
        let name: &str = cursor.take(word).ok_or_else(|| cursor.expected("a name"))?;
        self.marks.prefix.remove(name);
        self.new_name(cursor.since(start));
        Ok(())
    }

    /// Returns its place in `values`, where it holds `()`.
    fn new_name(&mut self, name: Span) -> usize {
        let (symbol, is_standard): (SymbolId, bool) =
            (self.marks.identifier(name.text()), STANDARD_NAMES.contains(&name.text()));
        let owner: Owner = if is_standard { Owner::Library } else { Owner::of(&name) };
        let (slot, empty): (usize, NodeId) = (
            *self.names.entry((owner, symbol)).or_insert(self.values.len()),
            self.add(cell(Mark::Empty.id(), &[]), name),
        );
        match self.values.get_mut(slot) {
            Some(value) => *value = if is_standard { *value } else { empty },
            None => self.values.push(empty),
        }
        slot
    }

    fn declare_mark(&mut self, cursor: &mut Cursor<'_>) -> Result<(), Diagnostic> {
        let name: &str = cursor
            .take(|input| alt((word, tag("~"), tag("'"))).parse(input))
            .ok_or_else(|| cursor.expected("a mark's name"))?;
        cursor.expect("(")?;
        let arity: u16 = if cursor.accept("UNDEF") { 0 } else { number(cursor, "`UNDEF` or an arity")? };
        let priority: Option<u16> = cursor.accept(",").then(|| number(cursor, "a priority")).transpose()?;
        let mut infix: Option<(&str, u16)> = None;
        if let Some(priority) = priority.filter(|_| arity == 2) {
            cursor.expect(",")?;
            let notation: Option<&str> = cursor.peek(string).map(|quoted| quoted.trim_matches('"').trim());
            let notation: Option<&str> = notation.filter(|text| {
                !text.is_empty() && !text.contains([' ', '(', ')']) && !KEYWORDS.contains(text)
            });
            infix =
                Some((notation.ok_or_else(|| cursor.expected("a word or some signs in quotes"))?, priority));
            cursor.take(string);
        }
        self.marks.declare(name, arity.into(), infix);
        cursor.expect(")")
    }

    fn assign(&mut self, name: Span, cursor: &mut Cursor<'_>) -> Result<(), Diagnostic> {
        let symbol: SymbolId = self.marks.identifier(name.text());
        if !cursor.accept(":=") {
            return Err(cursor.expected("`:=`").suggesting(name.text(), KEYWORDS));
        } else if [Owner::of(&name), Owner::Library]
            .iter()
            .all(|&owner| !self.names.contains_key(&(owner, symbol)))
        {
            return Err(Diagnostic::error(&name, format!("`{}` is not a name", name.text()))
                .with_help(format!("write `NAME {};` before this", name.text())));
        }
        let slot: usize = self.new_name(name.clone());
        let value: NodeId =
            Expressions { text: self, cursor, nesting: 0 }.expression(Some(Mark::Semicolon), 0)?;
        self.values[slot] = value;
        if self
            .definitions
            .last()
            .is_some_and(|last| last.symbol == self.symbol(value) && last.span.start > name.start)
        {
            self.marks.rename(self.symbol(value), name.text());
        }
        Ok(())
    }
}
