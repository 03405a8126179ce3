//! The recogniser: a left-corner chart parser with one token of lookahead.

use super::grammar::{ANY, Action, Category, LEAF, Part, Production, Terminal, UNKNOWN, is_term};
use super::lexemes::Lexemes;
use super::{Goal, Grammar};
use crate::term::{Gather, SortId};
use rustc_hash::FxHashSet;

pub(super) const NONE: u32 = u32::MAX;
/// Ambiguous text costs cubic time, so work is capped: this much, and some for each token.
const BASE_WORK: usize = 40_000_000;
const WORK_PER_TOKEN: usize = 200;
/// Chains of finished items that are shorter than this are not worth remembering as dead ends.
const LONG_CHAIN: usize = 8;

/// Looser parses tell what is wrong with a text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strictness {
    Full,
    IgnoreKinds,
    IgnorePrecedence,
}

/// A production of which `dot` parts have been seen, from `origin` on.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub production: u32,
    dot: u16,
    /// The kind in its `ANY` holes, once one is filled.
    kind: SortId,
    pub origin: u32,
    /// The item as it was before its latest hole, and what filled that hole.
    pub previous: u32,
    pub child: u32,
    /// Another way to derive the same.
    pub alternative: u32,
    /// Where its latest part starts.
    split: u32,
    /// The item made before it with the same origin and end.
    sibling: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Failure {
    /// No parse gets past this position.
    At(usize),
    TooAmbiguous,
}

pub(super) struct Chart<'a> {
    pub grammar: &'a Grammar,
    pub lexemes: &'a Lexemes,
    pub items: Vec<Item>,
    strictness: Strictness,
    /// Items before a hole, by position: `waiting[waiting_from[p]..waiting_from[p + 1]]`.
    waiting: Vec<u32>,
    waiting_from: Vec<u32>,
    /// Items before the terminal at `position`.
    scanning: Vec<u32>,
    finished: Vec<u32>,
    /// By origin: the end position and the id of the newest item.
    newest: Vec<(u32, u32)>,
    /// Finished items that are known to lead nowhere before a given class of token. Without this,
    /// each token of a right-nested list would finish the whole list again.
    dead_ends: FxHashSet<(u32, Category, i16, Terminal)>,
    position: usize,
    next: Terminal,
    can_start_term: bool,
    lowest_live_origin: u32,
    work: usize,
    top: Option<u32>,
}

impl<'a> Chart<'a> {
    pub fn parse(
        grammar: &'a Grammar,
        lexemes: &'a Lexemes,
        goal: Goal,
        strictness: Strictness,
    ) -> Chart<'a> {
        let length: usize = lexemes.all.len();
        let mut chart = Chart {
            grammar,
            lexemes,
            items: Vec::with_capacity(length + 16),
            strictness,
            waiting: Vec::new(),
            waiting_from: vec![0],
            scanning: Vec::new(),
            finished: Vec::new(),
            newest: vec![(NONE, NONE); length],
            dead_ends: FxHashSet::default(),
            position: 0,
            next: UNKNOWN,
            can_start_term: true,
            lowest_live_origin: 0,
            work: BASE_WORK + WORK_PER_TOKEN * length,
            top: None,
        };
        let (wanted, kind) = match goal {
            Goal::Term(kind) => (Goal::Term(SortId::NONE), kind),
            other => (other, SortId::NONE),
        };
        for &production in &grammar.goals {
            if matches!(grammar.productions[production as usize].action, Action::Goal(goal, _) if goal == wanted)
            {
                chart.waiting.push(chart.items.len() as u32);
                chart.items.push(Item { kind, dot: 0, ..Item::started(production, 0) });
            }
        }
        let mut scanned: Vec<u32> = Vec::new();
        while chart.position < length && chart.work > 0 && chart.advance(&mut scanned) {}
        chart
    }

    /// The goal's item, or why there is none.
    pub fn outcome(&self) -> Result<u32, Failure> {
        match self.top {
            _ if self.work == 0 => Err(Failure::TooAmbiguous),
            Some(top) => Ok(top),
            None => Err(Failure::At(self.position)),
        }
    }

    pub fn origin(&self, item: u32) -> usize {
        self.items[item as usize].origin as usize
    }

    pub fn production(&self, item: &Item) -> &'a Production {
        &self.grammar.productions[item.production as usize]
    }

    fn category(&self, item: &Item) -> Category {
        match self.production(item).category {
            ANY => item.kind.0.into(),
            category => category,
        }
    }

    fn waiting_at(&self, position: usize) -> std::ops::Range<usize> {
        self.waiting_from[position] as usize..self.waiting_from[position + 1] as usize
    }

    /// Reads one lexeme. False if nothing can.
    fn advance(&mut self, scanned: &mut Vec<u32>) -> bool {
        let (grammar, lexemes, start) = (self.grammar, self.lexemes, self.position);
        self.waiting_from.push(self.waiting.len() as u32);
        std::mem::swap(scanned, &mut self.scanning);
        let mut entered: usize = scanned.len();
        self.position += 1;
        self.next = lexemes.all.get(self.position).map_or(UNKNOWN, |next| next.terminal);
        self.can_start_term = !grammar.terminals[self.next as usize].starts.is_empty()
            || self.position < lexemes.all.len() && lexemes.leaf(self.position).is_some();
        self.lowest_live_origin = NONE;
        for id in scanned.drain(..) {
            let item: &mut Item = &mut self.items[id as usize];
            (item.dot, item.split) = (item.dot + 1, start as u32);
            let item: Item = *item;
            let qualifier = || grammar.signature.sorts.kind(lexemes.all[start].qualifier());
            let is_qualified: bool = item.dot == 4 && self.production(&item).action == Action::Qualify;
            if !is_qualified || self.strictness == Strictness::IgnoreKinds || qualifier() == item.kind {
                self.add(item, Some(id));
            }
        }
        if !self.waiting_at(start).is_empty() {
            for &production in &grammar.terminals[lexemes.all[start].terminal as usize].starts {
                entered += 1;
                self.add(Item::started(production, start), None);
            }
            if let Some(leaf) = lexemes.leaf(start) {
                entered += 1;
                self.add(Item { kind: grammar.signature.kind_of(leaf), ..Item::started(LEAF, start) }, None);
            }
        }
        self.finish_all();
        self.position -= usize::from(entered == 0);
        entered > 0
    }

    /// Enters an item that ends here, if the next token lets it go on. `id` is its old place.
    #[inline]
    fn add(&mut self, mut item: Item, id: Option<u32>) {
        let part: Option<&Part> = self.production(&item).parts.get(item.dot as usize);
        match part {
            Some(&Part::Terminal(terminal)) if terminal != self.next => return,
            Some(Part::Hole(..)) if !self.can_start_term => return,
            _ => {}
        }
        let (end, newest) = self.newest[item.origin as usize];
        item.sibling = if end == self.position as u32 { newest } else { NONE };
        let mut twin: u32 = item.sibling;
        while twin != NONE {
            if self.is_same(&item, &self.items[twin as usize]) {
                return self.merge(twin, item);
            }
            twin = self.items[twin as usize].sibling;
        }
        let id: u32 = id.unwrap_or(self.items.len() as u32);
        match self.items.get_mut(id as usize) {
            Some(place) => *place = item,
            None => self.items.push(item),
        }
        self.newest[item.origin as usize] = (self.position as u32, id);
        match part {
            None => return self.finished.push(id),
            Some(Part::Terminal(_)) => self.scanning.push(id),
            Some(Part::Hole(..)) => self.waiting.push(id),
        }
        self.lowest_live_origin = self.lowest_live_origin.min(item.origin);
    }

    fn is_same(&self, first: &Item, second: &Item) -> bool {
        let result = |item: &Item| {
            let production: &Production = self.production(item);
            (item.dot as usize >= production.parts.len())
                .then(|| (self.category(item), production.precedence))
        };
        match result(first) {
            None => (first.production, first.dot, first.kind) == (second.production, second.dot, second.kind),
            finished => finished == result(second),
        }
    }

    /// Keeps the derivation that groups to the left, as Maude does, and one other.
    fn merge(&mut self, id: u32, new: Item) {
        let old: Item = self.items[id as usize];
        let lateness =
            |item: &Item| (item.split, self.items.get(item.child as usize).map(|child| child.split));
        let (kept, other) = if lateness(&new) > lateness(&old) { (new, old) } else { (old, new) };
        let alternative: u32 =
            if old.alternative == NONE { self.items.len() as u32 } else { old.alternative };
        self.items[id as usize] = Item { alternative, sibling: old.sibling, ..kept };
        match self.items.get_mut(alternative as usize) {
            Some(place) => *place = other,
            None => self.items.push(other),
        }
    }

    fn finish_all(&mut self) {
        let is_inside: bool = self.grammar.terminals[self.next as usize].is_ever_inside;
        let class: Terminal =
            2 * if is_inside { self.next } else { UNKNOWN } + Terminal::from(self.can_start_term);
        let key = |chart: &Self, item: &Item| {
            (item.origin, chart.category(item), chart.production(item).precedence, class)
        };
        let mut done: usize = 0;
        while let Some(&id) = self.finished.get(done).filter(|_| self.work > 0) {
            done += 1;
            let item: Item = self.items[id as usize];
            if matches!(self.production(&item).action, Action::Goal(..)) {
                self.top = Some(id);
            } else if self.dead_ends.is_empty() || !self.dead_ends.contains(&key(self, &item)) {
                self.finish(id, &item);
            }
        }
        if done > LONG_CHAIN {
            for &id in &self.finished {
                let item: &Item = &self.items[id as usize];
                if item.origin < self.lowest_live_origin {
                    self.dead_ends.insert(key(self, item));
                }
            }
        }
        self.finished.clear();
    }

    /// Puts a finished item into the holes that wait for it, and starts what can start with it.
    fn finish(&mut self, id: u32, item: &Item) {
        let (grammar, origin) = (self.grammar, item.origin as usize);
        let (category, precedence) = (self.category(item), self.production(item).precedence);
        self.work = self.work.saturating_sub(1 + self.waiting_at(origin).len());
        for index in self.waiting_at(origin) {
            let previous: u32 = self.waiting[index];
            let parent: Item = self.items[previous as usize];
            if let Some(kind) = self.fill(&parent, category, precedence) {
                let dot: u16 = parent.dot + 1;
                self.add(
                    Item { dot, kind, previous, child: id, alternative: NONE, split: item.origin, ..parent },
                    None,
                );
            }
        }
        for &production in
            grammar.terminals[self.next as usize].follows_hole.iter().chain(&grammar.juxtaposed)
        {
            let parent = Item { dot: 0, ..Item::started(production, origin) };
            if let Some(kind) = self.fill(&parent, category, precedence)
                && self.is_expected(self.production(&parent), origin)
            {
                self.add(Item { dot: 1, kind, child: id, ..parent }, None);
            }
        }
    }

    fn hole(&self, item: &Item) -> (Category, Gather) {
        match self.production(item).parts[item.dot as usize] {
            Part::Hole(category, gather) => (category, gather),
            Part::Terminal(_) => unreachable!("only items before a hole wait"),
        }
    }

    /// The item's `kind` once its next hole holds such a result, if it can.
    #[inline]
    fn fill(&self, item: &Item, category: Category, precedence: i16) -> Option<SortId> {
        let (hole, gather) = self.hole(item);
        let kind = SortId(category as u16);
        if precedence > gather && self.strictness != Strictness::IgnorePrecedence {
            None
        } else if !is_term(hole) || !is_term(category) {
            (hole == category).then_some(item.kind)
        } else if self.strictness == Strictness::IgnoreKinds {
            Some(SortId::NONE)
        } else if hole == ANY {
            [SortId::NONE, kind].contains(&item.kind).then_some(kind)
        } else {
            (hole == category).then_some(item.kind)
        }
    }

    fn is_expected(&self, production: &Production, origin: usize) -> bool {
        self.waiting[self.waiting_at(origin)].iter().any(|&waiting| {
            let (hole, gather) = self.hole(&self.items[waiting as usize]);
            match self.strictness {
                Strictness::Full => self.grammar.can_begin(production, hole, gather),
                Strictness::IgnoreKinds if is_term(hole) => self.grammar.can_begin(production, ANY, gather),
                Strictness::IgnoreKinds => true,
                Strictness::IgnorePrecedence => true,
            }
        })
    }
}

impl Item {
    /// An item after its first part.
    fn started(production: u32, origin: usize) -> Item {
        let origin: u32 = origin as u32;
        Item {
            production,
            dot: 1,
            kind: SortId::NONE,
            origin,
            previous: NONE,
            child: NONE,
            alternative: NONE,
            split: origin,
            sibling: NONE,
        }
    }
}
