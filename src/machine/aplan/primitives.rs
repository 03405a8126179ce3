//! The internal procedures, and the selectors.

use super::canonical::{number, truth};
use super::graph::Graph;
use super::{Kind, NONE, Procedures, Stepped, Trouble, event};
use crate::machine::{Case, Engine};
use crate::matching::{Interrupted, Meter};
use crate::module::aplan::{Code, Meaning, PRIMITIVES, Primitive, Slot};
use crate::syntax::aplan::{Mark, NodeId, cell, children};
use crate::term::{Atom, Signature, Style, SymbolId, Term};
use dashu_base::Gcd;
use std::io::{ErrorKind, Write};

/// How many pieces of output a state remembers.
const KEPT_OUTPUT: usize = 200;
/// A shared term can be exponentially long as a text.
const MAX_PRINTED_BYTES: usize = 1 << 27;
const MAX_CONTEXT: usize = 1 << 20;

fn fault<T>(message: impl Into<String>) -> Result<T, Trouble> {
    Err(Trouble::Fault(message.into()))
}

fn copy(graph: &mut Graph, node: NodeId, meter: &Meter<'_>) -> Result<NodeId, Trouble> {
    graph.rebuild(node, meter, |_, node| Ok(node))
}

/// Text that stops at a limit or an interrupt.
struct Paper<'a>(Vec<u8>, &'a Meter<'a>);

impl Write for Paper<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        match self.1.spend(bytes.len() as u64) {
            // `write_all` would try again after `ErrorKind::Interrupted`.
            Err(Interrupted) => Err(ErrorKind::Other.into()),
            Ok(()) if self.0.len() > MAX_PRINTED_BYTES => Err(ErrorKind::OutOfMemory.into()),
            Ok(()) => self.0.write(bytes),
        }
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

impl Procedures {
    #[inline(always)]
    pub(super) fn index(&self, node: NodeId) -> Result<usize, Trouble> {
        match self.graph[node].as_small() {
            Some(index @ 1..) => Ok(index as usize),
            _ => fault("an index has to be an integer from 1"),
        }
    }

    /// The edge at an index or a path: its node, its index from 0, and the argument.
    #[inline]
    fn select(&self, root: NodeId, path: NodeId) -> Result<(NodeId, usize, NodeId), Trouble> {
        self.graph.members(path, Mark::Comma).try_fold((NONE, 0, root), |(.., node), index| {
            let (index, mut arguments) = (self.index(index)?, children(&self.graph[node]));
            let count: usize = arguments.len();
            arguments.nth(index - 1).map(|child| (node, index - 1, child)).ok_or_else(|| {
                Trouble::Fault(format!("there is no argument {index}, since the term has {count}"))
            })
        })
    }

    pub(super) fn redirect(
        &mut self,
        root: NodeId,
        path: NodeId,
        value: NodeId,
        meter: &Meter<'_>,
    ) -> Result<(), Trouble> {
        let (node, index, _) = self.select(root, path)?;
        if node == value || !self.graph.edges_to(node, value, meter).is_empty() {
            return fault("the term would contain itself, and cyclic terms are not supported");
        }
        self.graph.redirect(node, index, value);
        Ok(())
    }

    /// `can`. Only a fresh node is changed in place.
    #[inline]
    pub(super) fn push_canonical(
        &mut self,
        code: &Code,
        node: NodeId,
        is_fresh: bool,
        meter: &Meter<'_>,
    ) -> Stepped {
        match self.detached.iter().find(|entry| entry.0 == self.graph[node].symbol()) {
            Some((_, true)) => {
                return self.try_system(code, self.globals[code.extcan as usize], Kind::Function, node);
            }
            None if let Some(root) = self.graph.can(node, meter)? => match is_fresh {
                true => self.graph.set(node, root),
                false => {
                    self.push(root);
                    return Ok(None);
                }
            },
            _ => {}
        }
        self.stack.push(node);
        Ok(None)
    }

    #[inline]
    fn try_system(&mut self, code: &Code, system: NodeId, kind: Kind, subject: NodeId) -> Stepped {
        match self.resolve(code, system).1 {
            Meaning::Routine(routine) if code.routines[routine as usize].rules.is_some() => {
                self.enter(code, routine, kind, subject, 0)
            }
            _ => {
                return fault(
                    "this needs a rewriting system, `rs(variables)(rules)`, and gets something else",
                );
            }
        }
        Ok(None)
    }

    #[inline]
    pub(super) fn call_primitive(
        &mut self,
        engine: &Engine,
        code: &Code,
        primitive: Primitive,
        count: u32,
        meter: &Meter<'_>,
    ) -> Stepped {
        let (_, name, wanted) = PRIMITIVES[primitive as usize];
        self.fit(count, wanted, name)?;
        let mut arguments: [NodeId; 3] = [NONE; 3];
        (0..wanted as usize).rev().for_each(|index| arguments[index] = self.stack.pop());
        let [first, second, _] = arguments;
        let value: NodeId = match primitive {
            Primitive::ApplyOnce => return self.try_system(code, second, Kind::Once, first),
            Primitive::ApplyRepeatedly => {
                return self.try_system(code, second, Kind::Repeated { has_applied: false }, first);
            }
            Primitive::Can => return self.push_canonical(code, first, false, meter),
            Primitive::Argument => {
                let (_, index, child): (NodeId, usize, NodeId) = self.select(first, second)?;
                self.selected = (child, index as u32 + 1);
                child
            }
            Primitive::Arity => {
                let count: usize = children(&self.graph[first]).len();
                self.graph.add(Term::count(count))
            }
            _ if primitive.is_stepped() => {
                return self.print(engine.signature(), code, primitive, first, meter);
            }
            _ => self.compute(engine.signature(), code, primitive, arguments, meter)?,
        };
        self.stack.push(value);
        Ok(None)
    }

    fn print(
        &mut self,
        signature: &Signature,
        code: &Code,
        primitive: Primitive,
        node: NodeId,
        meter: &Meter<'_>,
    ) -> Stepped {
        let mut paper: Paper<'_> = Paper(Vec::new(), meter);
        let written: std::io::Result<()> = match (self.graph[node].atom(), code.routine_of(&self.graph[node]))
        {
            _ if primitive == Primitive::Line => Ok(()),
            (Some(Atom::String(bytes)), _) => paper.write_all(bytes),
            (_, Some(routine)) => paper.write_all(code.routines[routine as usize].span.text().as_bytes()),
            _ => write!(paper, "{}", signature.display(&self.term(node, false, |_| true), Style::ONE_LINE)),
        };
        written.or_else(|reason| match reason.kind() {
            ErrorKind::OutOfMemory => fault("the term is too long to print"),
            _ => Err(Interrupted.into()),
        })?;
        paper.0.extend(matches!(primitive, Primitive::PrintLine | Primitive::Line).then_some(b'\n'));
        self.printed.drain(..usize::from(self.printed.len() == KEPT_OUTPUT));
        self.printed.push_back(String::from_utf8_lossy(&paper.0).into());
        self.push(truth(true));
        event(Case::Output, NONE, if primitive == Primitive::Line { NONE } else { node })
    }

    /// The node of a name of the user's, if this is one.
    fn value_of(&mut self, code: &Code, node: NodeId) -> Option<NodeId> {
        let Meaning::Name(slot) = code.meanings[self.graph[node].symbol().index()] else { return None };
        Some(self.load(code, Slot::Global(slot)))
    }

    fn compute(
        &mut self,
        signature: &Signature,
        code: &Code,
        primitive: Primitive,
        [first, second, third]: [NodeId; 3],
        meter: &Meter<'_>,
    ) -> Result<NodeId, Trouble> {
        let (own, count): (Term, usize) = (self.graph[first].clone(), children(&self.graph[first]).len());
        let word = |name: &str| {
            signature
                .named(name)
                .iter()
                .find(|&&symbol| signature[symbol].arity == 0)
                .map_or(own.clone(), |&symbol| cell(symbol, &[]))
        };
        let root: Term = match primitive {
            Primitive::Copy => return copy(&mut self.graph, first, meter),
            Primitive::Canonical => {
                return self.graph.rebuild(first, meter, |graph, node| graph.canonize(node, meter));
            }
            Primitive::Value => {
                let value: NodeId = self.value_of(code, first).unwrap_or(first);
                return copy(&mut self.graph, value, meter);
            }
            Primitive::Values => {
                return self.graph.rebuild(first, meter, |graph, node| {
                    match code.meanings[graph[node].symbol().index()] {
                        Meaning::Name(slot) if code.user_names.contains(&slot) => {
                            copy(graph, self.globals[slot as usize], meter)
                        }
                        _ => Ok(node),
                    }
                });
            }
            Primitive::Substitute => {
                let pairs = self
                    .graph
                    .members(first, Mark::Comma)
                    .map(|member| self.graph.pair(member, Mark::Equals.id()));
                let Some(pairs) = pairs.collect::<Option<Vec<(NodeId, NodeId)>>>() else {
                    return fault("`subs` needs a list such as `(x = a, y = b)`");
                };
                return self.graph.rebuild(second, meter, |graph, node| {
                    match pairs.iter().find(|pair| {
                        graph.compare(pair.0, node, &Meter::unlimited()).is_ok_and(|order| order.is_eq())
                    }) {
                        Some(pair) => graph.rebuild(pair.1, meter, |graph, node| graph.canonize(node, meter)),
                        None => graph.canonize(node, meter),
                    }
                });
            }
            Primitive::SetArgument => return self.redirect(first, second, third, meter).map(|()| first),
            Primitive::Merged | Primitive::Merge | Primitive::Order => {
                let operation =
                    self.graph.operation(self.globals[code.ac_list as usize], own.symbol(), signature);
                let root: Term = operation.map_or(Ok(own), |operation| {
                    self.graph.merged(first, &operation, primitive != Primitive::Order, meter)
                })?;
                if primitive == Primitive::Merged {
                    root
                } else {
                    self.graph.set(first, root);
                    truth(true)
                }
            }
            Primitive::IsInteger => truth(own.symbol() == SymbolId::INTEGER),
            Primitive::IsNumber => truth(number(&own).is_some()),
            Primitive::Equal => truth(self.graph.compare(first, second, meter)?.is_eq()),
            Primitive::IsType if count == 0 => truth(own == self.graph[second]),
            Primitive::IsType => {
                truth((own.symbol(), count) == (self.graph[second].symbol(), self.graph[second].args().len()))
            }
            Primitive::Type | Primitive::RootMark if count == 0 => own,
            Primitive::Type => cell(
                own.symbol(),
                &(0..count).map(|_| self.graph.build(Mark::Empty.id(), &[])).collect::<Vec<NodeId>>(),
            ),
            Primitive::RootMark => Term::count(own.symbol().index()),
            Primitive::Gcd => match own.as_integer().zip(self.graph[second].as_integer()) {
                Some((a, b)) if a.is_zero() && b.is_zero() => own,
                Some((a, b)) => Term::integer(a.gcd(b).into()),
                None => cell(Mark::Gcd.id(), &[first, second]),
            },
            Primitive::MarkCan => {
                let interpreter: &str = &signature[self.graph[second].symbol()].name;
                self.detached.retain(|entry| entry.0 != own.symbol());
                self.detached.extend(
                    matches!(interpreter, "can0" | "ec").then_some((own.symbol(), interpreter == "ec")),
                );
                truth(true)
            }
            Primitive::MakeNil => match own
                .as_small()
                .map_or(self.graph.members(first, Mark::Comma).count(), |size| size as usize)
            {
                size @ 1..=MAX_CONTEXT => cell(
                    Mark::Array.id(),
                    &(0..size).map(|_| self.graph.add(word("nil"))).collect::<Vec<NodeId>>(),
                ),
                _ => return fault(format!("a context has from 1 to {MAX_CONTEXT} variables")),
            },
            // `wait_ent` does not wait, since the library reads no terminal. The rest have their own ways.
            _ => truth(true),
        };
        Ok(self.graph.add(root))
    }
}
