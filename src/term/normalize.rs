//! Building terms in normal form modulo the axioms, so that equal terms are alike node for node.

use super::{Builtin, Label, Rope, Signature, Symbol, SymbolId, Term};
use dashu_int::IBig;
use smallvec::SmallVec;
use std::cmp::Ordering;

/// Iteration counts stay unboxed; a longer tower is left as two.
const MAX_ITERATIONS: u64 = 1 << 61;

impl Signature {
    /// `symbol(args)` with the arguments as they stand.
    #[inline]
    pub fn raw(&self, symbol: SymbolId, label: Label, args: &mut [Term]) -> Term {
        Term::new(symbol, self.least_sort(symbol, args), label, args)
    }

    pub fn raw_iterated(&self, symbol: SymbolId, label: Label, base: Term, count: u64) -> Term {
        match count {
            0 => base,
            1 => self.raw(symbol, label, &mut [base]),
            _ => Term::iterated(symbol, self.iterated_sort(symbol, base.sort(), count), label, base, count),
        }
    }

    /// `symbol(args)` in normal form, given arguments in normal form. If the axioms leave only an
    /// argument or a numeral, that keeps its own label.
    #[inline]
    pub fn apply(&self, symbol: SymbolId, label: Label, args: &mut [Term]) -> Term {
        let info: &Symbol = &self[symbol];
        if info.axioms.assoc {
            self.apply_associative(symbol, label, args)
        } else if info.axioms.iter {
            self.iterate(symbol, label, args[0].take(), 1)
        } else if !info.axioms.is_free() {
            self.apply_binary(symbol, label, args)
        } else if self.is_negative_numeral(info, args) {
            self.renew(Term::integer(-args[0].as_integer().unwrap_or_default()))
        } else {
            self.raw(symbol, label, args)
        }
    }

    #[inline]
    fn is_negative_numeral(&self, info: &Symbol, args: &[Term]) -> bool {
        info.builtin == Some(Builtin::Negate) && args[0].sign() == Some(Ordering::Greater)
    }

    /// A term with the root of `like` over other operands, in normal form.
    pub fn apply_like(&self, like: &Term, label: Label, operands: &mut [Term]) -> Term {
        match like.iterations() {
            1 => self.apply(like.symbol(), label, operands),
            count => self.iterate(like.symbol(), label, operands[0].take(), count),
        }
    }

    /// Brings the root back to normal form and gives it its sort, after its operands changed.
    #[inline]
    pub fn renormalize(&self, mut term: Term, label: Label) -> Term {
        let (symbol, info) = (term.symbol(), &self[term.symbol()]);
        if term.args().is_empty() {
            term.labelled(label)
        } else if info.axioms.is_free() && !self.is_negative_numeral(info, term.args()) {
            let sort = self.least_sort(symbol, term.args());
            term.with(sort, label)
        } else if info.axioms.iter {
            self.iterate(symbol, label, term.args()[0].clone(), term.iterations())
        } else if term.is_plain() {
            self.apply(symbol, label, term.args_mut())
        } else {
            term.labelled(label)
        }
    }

    /// A parsed term in normal form, each symbol with its whole strategy pending: the paper's φ(t).
    pub fn label(&self, parsed: &Term) -> Term {
        parsed.map_up(|term, operands| match term.symbol() {
            symbol if symbol.is_reserved() => self.renew(term.clone()),
            symbol if self.hooks.zero == Some(symbol) => self.renew(Term::count(0)),
            symbol => self.apply_like(term, self.fresh_label(symbol), operands),
        })
    }

    pub fn iterate(&self, symbol: SymbolId, label: Label, base: Term, count: u64) -> Term {
        if self.hooks.successor == Some(symbol) && base.sign().is_some_and(|sign| sign.is_ge() || self.is_obj)
        {
            let small: Option<Term> =
                base.as_small().and_then(|n| Term::small(n.checked_add_unsigned(count)?));
            let big = || Term::integer(base.as_integer().unwrap_or_default() + IBig::from(count));
            self.renew(small.unwrap_or_else(big))
        } else if base.symbol() == symbol && count + base.iterations() < MAX_ITERATIONS {
            self.raw_iterated(symbol, label, base.args()[0].clone(), count + base.iterations())
        } else {
            self.raw_iterated(symbol, label, base, count)
        }
    }

    fn apply_binary(&self, symbol: SymbolId, label: Label, args: &mut [Term]) -> Term {
        let Symbol { axioms, identity, .. } = &self[symbol];
        if axioms.left_id && identity.as_ref() == Some(&args[0]) {
            return args[1].take();
        }
        if axioms.right_id && identity.as_ref() == Some(&args[1]) || axioms.idem && args[0] == args[1] {
            return args[0].take();
        }
        if axioms.comm && self.compare(&args[0], &args[1]).is_gt() {
            args.swap(0, 1);
        }
        self.raw(symbol, label, args)
    }

    fn apply_associative(&self, symbol: SymbolId, label: Label, args: &mut [Term]) -> Term {
        let Symbol { axioms, identity, .. } = &self[symbol];
        let rope: Rope<'_> = Rope::new(self, symbol);
        let is_identity = |term: &Term| identity.as_ref() == Some(term);
        let is_single = |term: &Term| term.symbol() != symbol && !is_identity(term);
        if let [left, right] = args
            && axioms.left_id == axioms.right_id
        {
            let grown: Option<Term> = match (
                left.symbol() == symbol && is_single(right),
                is_single(left) && right.symbol() == symbol,
            ) {
                (true, _) if axioms.comm => Some(rope.insert(&left.take(), right.take())),
                (_, true) if axioms.comm => Some(rope.insert(&right.take(), left.take())),
                (true, _) | (_, true) => rope.concat(Some(left.take()), Some(right.take())),
                _ => None,
            };
            if let Some(grown) = grown {
                return grown.labelled(label);
            }
        }
        // The widest piece is kept as it is, so that adding a few operands costs log n.
        let widest: Option<usize> = (0..args.len()).max_by_key(|&index| rope.width(&args[index]));
        let is_two_sided: bool = axioms.left_id == axioms.right_id;
        let kept: Option<usize> = widest.filter(|&index| {
            let total: usize = args.iter().map(|arg| rope.width(arg)).sum();
            let width: usize = rope.width(&args[index]);
            is_two_sided && width > 4 && (!axioms.comm || (total - width) * 4 <= width)
        });
        let mut loose: SmallVec<[Term; 12]> = SmallVec::new();
        let mut joined: Option<Term> = None;
        for (index, arg) in args.iter_mut().map(Term::take).enumerate() {
            if axioms.comm && kept == Some(index) {
                joined = Some(arg);
            } else if arg.symbol() != symbol {
                if !(is_two_sided && is_identity(&arg)) {
                    loose.push(arg);
                }
            } else if !axioms.comm && kept.is_some() {
                joined = rope.concat(rope.concat(joined, rope.of(&mut loose)), Some(arg));
                loose.clear();
            } else {
                loose.extend(arg.operands().cloned());
            }
        }
        if !is_two_sided {
            let stays: usize = if axioms.left_id { loose.len() - 1 } else { 0 };
            let numbered = loose.into_iter().enumerate();
            loose =
                numbered.filter(|(at, arg)| *at == stays || !is_identity(arg)).map(|(_, arg)| arg).collect();
        }
        let whole: Option<Term> = match joined {
            Some(set) if axioms.comm => Some(loose.into_iter().fold(set, |set, new| rope.insert(&set, new))),
            _ => {
                if axioms.comm {
                    loose.sort_by(|a, b| self.compare(a, b));
                }
                rope.concat(joined, rope.of(&mut loose))
            }
        };
        match whole {
            Some(whole) if whole.symbol() == symbol => whole.labelled(label),
            whole => whole.or_else(|| identity.clone()).unwrap_or_default(),
        }
    }
}
