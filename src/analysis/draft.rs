//! A program in the making: a copy with further operators and other statements, and its text in Maude.

use crate::module::{Module, Outline, Program, Statement, is_data};
use crate::syntax::Diagnostic;
use crate::syntax::ast::StatementKind;
use crate::term::{
    Label, Name, ObjectRole, Piece, Rank, Signature, SortId, Strategy, Style, Symbol, SymbolId, Term,
    is_special,
};

pub struct Draft {
    pub name: String,
    pub signature: Signature,
    pub added: Vec<SymbolId>,
    pub statements: Vec<Statement>,
}

impl Draft {
    /// It has the program's statements, less those of the built-in data types.
    pub(super) fn of(program: &Program, prefix: &str, suffix: &str) -> Draft {
        let words: Vec<&str> = program
            .name
            .split(|c: char| c.is_whitespace() || is_special(c) || "*+…".contains(c))
            .filter(|word| !word.is_empty())
            .collect();
        let statements: Vec<Statement> =
            program.statements.iter().filter(|statement| !is_data(&statement.span)).cloned().collect();
        Draft {
            name: format!("{prefix}{}{suffix}", words.join("-")),
            signature: program.signature.clone(),
            added: Vec::new(),
            statements,
        }
    }

    pub(super) fn add(&mut self, mut symbol: Symbol, indices: Vec<i32>) -> SymbolId {
        let id = SymbolId(self.signature.symbols.len() as u32);
        symbol.annotation = Some(indices.into());
        symbol.strategy = Strategy::declared(&symbol);
        self.signature.by_name.entry(symbol.name.clone()).or_default().push(id);
        self.signature.symbols.push(symbol);
        self.added.push(id);
        id
    }

    /// `name` with as many primes as it takes for the program to have no such operator.
    pub(super) fn unused(&self, name: impl Fn(&str) -> String) -> Name {
        let is_free =
            |name: &String| self.signature.named(name).iter().all(|symbol| self.added.contains(symbol));
        (0..).map(|primes| name(&"'".repeat(primes))).find(is_free).unwrap_or_default().into()
    }

    /// An operator like `original`, with `tag` in its name.
    pub(super) fn copy(&mut self, original: SymbolId, tag: &str, indices: Vec<i32>) -> SymbolId {
        let old: Symbol = self.signature[original].clone();
        let is_word = |c: char| c != '_' && c != ' ' && !is_special(c);
        let end: Option<usize> = old.name.find(is_word).map(|start| {
            old.name[start..].find(|c| !is_word(c)).map_or(old.name.len(), |length| start + length)
        });
        // A prime alone would be a quoted identifier.
        let (at, lead): (usize, &str) = end.map_or((1, "q"), |end| (end, ""));
        let name: Name =
            self.unused(|primes| format!("{}{lead}{tag}{primes}{}", &old.name[..at], &old.name[at..]));
        let syntax: Vec<Piece> = if name.contains('_') { Symbol::pieces(&name) } else { Vec::new() };
        let mut symbol: Symbol = old;
        (symbol.name, symbol.syntax, symbol.format, symbol.role, symbol.builtin) =
            (name, syntax, Vec::new(), None, None);
        self.add(symbol, indices)
    }

    pub(super) fn term(&self, symbol: SymbolId, operands: impl IntoIterator<Item = Term>) -> Term {
        self.signature.raw(symbol, Label::FRESH, &mut operands.into_iter().collect::<Vec<Term>>())
    }

    /// A term with the root of `like`, as many times over, on other operands.
    pub(super) fn like(&self, like: &Term, symbol: SymbolId, operands: &mut [Term]) -> Term {
        match like.iterations() {
            _ if symbol.is_reserved() => like.clone(),
            1 => self.signature.raw(symbol, Label::FRESH, operands),
            count => self.signature.raw_iterated(symbol, Label::FRESH, operands[0].take(), count),
        }
    }

    pub(super) fn declaration(&self, id: SymbolId, rank: &Rank) -> String {
        let (symbol, name) =
            (&self.signature[id], |sort: &SortId| self.signature.sorts.name(*sort).to_string());
        let spaced = |words: Vec<String>| format!("({})", words.join(" "));
        let (axioms, is_mixfix): (_, bool) = (symbol.axioms, symbol.name.contains('_'));
        let side: &str = if axioms.left_id == axioms.right_id {
            ""
        } else if axioms.left_id {
            "left "
        } else {
            "right "
        };
        let role = |role: ObjectRole| symbol.role == Some(role);
        let flags = [
            (symbol.is_constructor, "ctor"),
            (axioms.assoc, "assoc"),
            (axioms.comm, "comm"),
            (axioms.idem, "idem"),
            (axioms.iter, "iter"),
            (symbol.memo, "memo"),
            (role(ObjectRole::Configuration), "config"),
            (role(ObjectRole::Object), "object"),
            (role(ObjectRole::Message), "msg"),
        ];
        let indices: Vec<i32> = symbol.strategy.indices(symbol.arity).collect();
        let is_default: bool =
            symbol.arity == 0 || indices.iter().copied().eq((1..=symbol.arity as i32).chain([0]));
        let valued = [
            symbol
                .identity
                .as_ref()
                .map(|identity| format!("{side}id: {}", self.signature.display(identity, Style::ONE_LINE))),
            (!is_default).then(|| {
                format!("strat {}", Strategy::text(if indices.is_empty() { vec![0] } else { indices }))
            }),
            (!symbol.frozen.is_empty()).then(|| {
                format!(
                    "frozen {}",
                    spaced(symbol.frozen.iter().map(|index| (index + 1).to_string()).collect())
                )
            }),
            is_mixfix.then(|| {
                format!(
                    "prec {} gather {}",
                    symbol.precedence,
                    spaced(symbol.gather_letters().map(String::from).collect())
                )
            }),
            (!symbol.format.is_empty()).then(|| format!("format ({})", symbol.format.join(" "))),
        ];
        let attributes: Vec<String> = flags
            .into_iter()
            .filter(|flag| flag.0)
            .map(|flag| flag.1.to_owned())
            .chain(valued.into_iter().flatten())
            .collect();
        let attributes: String =
            if attributes.is_empty() { String::new() } else { format!(" [{}]", attributes.join(" ")) };
        let domain: String = rank.domain.iter().map(|sort| name(sort) + " ").collect();
        format!("op {} : {domain}-> {}{attributes} .", symbol.name, name(&rank.range))
    }

    /// One module that needs nothing but Maude's prelude.
    pub fn text(&self, module: &Module) -> Result<String, Diagnostic> {
        let Outline { imports, sorts, subsorts, operators } = module.outline()?;
        let added = self
            .added
            .iter()
            .flat_map(|&id| self.signature[id].ranks.iter().map(move |rank| (id, rank.clone())));
        let mut variables: Vec<String> = self
            .signature
            .variables
            .iter()
            .map(|(name, sort)| format!("var {name} : {} .", self.signature.sorts.name(*sort)))
            .collect();
        variables.sort();
        let is_implied = |name: &&Name| {
            !["TRUTH-VALUE", "BOOL-OPS", "TRUTH"].contains(&&***name) || !imports.contains(&"BOOL".into())
        };
        let lines = (imports.iter().filter(is_implied).map(|name| format!("including {name} .")))
            .chain((!sorts.is_empty()).then(|| format!("sorts {} .", sorts.join(" "))))
            .chain(subsorts.iter().map(|(lower, upper)| format!("subsort {lower} < {upper} .")))
            .chain(operators.into_iter().chain(added).map(|(id, rank)| self.declaration(id, &rank)))
            .chain(variables)
            .chain(self.statements.iter().map(|statement| statement.text(&self.signature)));
        let has_rules: bool = imports.contains(&"CONFIGURATION".into())
            || self.statements.iter().any(|statement| statement.kind == StatementKind::Rule);
        let (opener, closer): (&str, &str) = if has_rules { ("mod", "endm") } else { ("fmod", "endfm") };
        let clashes: bool = !imports.contains(&"BOOL".into())
            && (sorts.contains(&"Bool".into()) || !self.signature.named("true").is_empty());
        let setting: &str = if clashes { "set include BOOL off .\n" } else { "" };
        Ok(format!(
            "{setting}{opener} {} is\n{}{closer}\n",
            self.name,
            lines.map(|line| format!("  {line}\n")).collect::<String>()
        ))
    }
}
