//! Compiling procedures and rewriting systems.

use super::expressions::Mode;
use super::{Code, Compiler, Meaning, Op, Routine, Rule, Test};
use crate::syntax::aplan::{Definition, Mark, NodeId, Owner, cell};
use crate::syntax::ast::StatementKind;
use crate::syntax::{Diagnostic, Span};
use crate::term::{Name, SymbolId, Term};

impl Compiler {
    /// Compiles all of them, and returns the number of the one whose body is `task`.
    pub(super) fn routines(&mut self, task: NodeId) -> Result<u32, Diagnostic> {
        self.emit(Op::TryRules);
        for Definition { symbol, is_system, text, span } in std::mem::take(&mut self.text.definitions) {
            let (heading, rest): (NodeId, NodeId) = self.text.pair(text, Mark::Apply).unwrap_or_default();
            let (names, locals) = (
                self.identifiers(heading)?,
                self.text.after_word(rest, "loc").and_then(|rest| self.text.pair(rest, Mark::Apply)),
            );
            self.owner = Owner::of(&span);
            if is_system {
                let members = (1..)
                    .zip(self.text.members(rest, &[Mark::Comma]))
                    .filter(|member| self.text.symbol(member.1) != Mark::Empty.id())
                    .collect::<Vec<(u32, NodeId)>>();
                let rules = members.into_iter().map(|(number, rule)| self.rule(rule, &names, symbol, number));
                let rules: Option<Vec<Rule>> = Some(rules.collect::<Result<Vec<Rule>, Diagnostic>>()?);
                self.code.routines.push(Routine {
                    symbol,
                    span,
                    rules,
                    entry: Code::TRY_RULES,
                    parameters: 1,
                    locals: Vec::new(),
                });
            } else {
                let own: Vec<Name> = locals.map_or(Ok(Vec::new()), |locals| self.identifiers(locals.0))?;
                self.procedure(symbol, span, [names, own], locals.map_or(rest, |locals| locals.1));
            }
        }
        self.owner = Owner::User;
        let symbol: SymbolId = self.text.marks.identifier("task");
        let number: u32 = self.procedure(symbol, self.span(task), Default::default(), task);
        if self.code.ops.iter().any(|op| matches!(op.0, Op::Do)) {
            self.bodies();
        }
        Ok(number)
    }

    /// Any value may be given to `do`, but most are data, so their faults are no news.
    fn bodies(&mut self) {
        let mut names: Vec<(usize, SymbolId)> = self
            .text
            .names
            .iter()
            .filter(|name| name.0.0 == Owner::User)
            .map(|(name, slot)| (*slot, name.1))
            .collect();
        names.sort_unstable();
        let warnings: usize = self.warnings.len();
        for (slot, symbol) in names {
            let body: NodeId = self.text.values[slot];
            if !matches!(self.code.meanings[self.text.symbol(body).index()], Meaning::Routine(_)) {
                let number: u32 = self.procedure(symbol, self.span(body), Default::default(), body);
                self.code.bodies.insert(body, number);
            }
        }
        self.warnings.truncate(warnings);
    }

    fn identifiers(&self, list: NodeId) -> Result<Vec<Name>, Diagnostic> {
        let members = self
            .text
            .members(list, &[Mark::Comma])
            .into_iter()
            .filter(|&member| self.text.symbol(member) != Mark::Empty.id());
        members
            .map(|member| {
                self.text
                    .identifier(member)
                    .map(Name::from)
                    .ok_or_else(|| Diagnostic::error(&self.span(member), "expected an identifier"))
            })
            .collect()
    }

    fn procedure(&mut self, symbol: SymbolId, span: Span, names: [Vec<Name>; 2], body: NodeId) -> u32 {
        let (entry, parameters): (u32, u32) = (self.here(), names[0].len() as u32);
        self.locals = names.concat();
        self.sequence(body);
        let last: u32 = span.source.text().floor_char_boundary(span.end.saturating_sub(1) as usize) as u32;
        self.begin(&Span { start: last.max(span.start), ..span.clone() });
        self.emit(Op::Leaf(cell(Mark::Empty.id(), &[])));
        self.emit(Op::Return);
        self.code.routines.push(Routine {
            symbol,
            span,
            rules: None,
            entry,
            parameters,
            locals: std::mem::take(&mut self.locals),
        });
        self.code.routines.len() as u32 - 1
    }

    fn rule(
        &mut self,
        node: NodeId,
        declared: &[Name],
        system: SymbolId,
        number: u32,
    ) -> Result<Rule, Diagnostic> {
        let (condition, equation) =
            self.text.pair(node, Mark::If).map_or((None, node), |pair| (Some(pair.0), pair.1));
        let (left, right): (NodeId, NodeId) = self.text.pair(equation, Mark::Equals).ok_or_else(|| {
            Diagnostic::error(&self.span(node), "this is no rule")
                .with_help("write `left = right` or `condition -> (left = right)`, with commas between rules")
        })?;
        self.begin(&self.span(node));
        let statement = &mut self.statements[self.current as usize];
        (statement.kind, statement.label) = (
            StatementKind::Rule,
            Some(format!("{}.{number}", self.text.marks.signature[system].name).into()),
        );
        let ((left, patterns), entry): ((Vec<Test>, Vec<NodeId>), u32) =
            (self.pattern(left, declared), self.here());
        if let Some(condition) = condition {
            self.expression(condition, Mode::Variables);
            self.emit(Op::Guard);
        }
        let commit: usize = self.emit(Op::Commit);
        self.expression(right, Mode::Variables);
        let is_step = |op: &(Op, u32)| {
            matches!(op.0, Op::Apply { .. })
                || matches!(op.0, Op::Primitive(primitive, _) if primitive.is_stepped())
        };
        let has_calls: bool = self.code.ops[commit..].iter().any(is_step);
        if !has_calls {
            self.code.ops[commit].0 = Op::Jump(commit as u32 + 1);
        }
        self.emit(Op::Finish(has_calls));
        Ok(Rule {
            left,
            patterns,
            right,
            variables: std::mem::take(&mut self.locals),
            is_conditional: condition.is_some(),
            entry,
            statement: self.current,
        })
    }

    /// Makes its variables the locals.
    fn pattern(&mut self, left: NodeId, declared: &[Name]) -> (Vec<Test>, Vec<NodeId>) {
        let (mut todo, mut tests): (Vec<NodeId>, (Vec<Test>, Vec<NodeId>)) = (vec![left], Default::default());
        while let Some(node) = todo.pop() {
            let variable: Option<&Name> =
                declared.iter().find(|name| self.text.identifier(node) == Some(name));
            let (arguments, own): (Vec<NodeId>, &Term) =
                (self.text.arguments(node), &self.text.cells[node as usize]);
            let test: Test =
                match variable.map(|name| (name, self.locals.iter().position(|known| known == name))) {
                    Some((_, Some(slot))) => Test::Same(slot as u32),
                    Some((name, None)) => {
                        self.locals.push(name.clone());
                        Test::Bind
                    }
                    None if arguments.is_empty() => Test::Leaf(own.clone()),
                    None => Test::Mark(own.symbol(), arguments.len()),
                };
            tests.extend([(test, node)]);
            todo.extend(arguments.into_iter().rev());
        }
        tests
    }
}
