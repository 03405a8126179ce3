//! The subsort order, and its connected components, the kinds.

use super::Name;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

/// A sort, or a kind taken as the sort above all of its sorts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SortId(pub u16);

impl SortId {
    /// Also the "any kind" of a polymorphic operator's rank.
    pub const NONE: SortId = SortId(0);
    /// The sorts of numerals are the same in every module, so a numeral need not store one.
    pub const ZERO: SortId = SortId(1);
    pub const POSITIVE: SortId = SortId(2);
    pub const NEGATIVE: SortId = SortId(3);
    const RESERVED: usize = 4;

    #[inline(always)]
    pub fn of_integer(sign: Ordering) -> SortId {
        match sign {
            Ordering::Equal => SortId::ZERO,
            Ordering::Greater => SortId::POSITIVE,
            Ordering::Less => SortId::NEGATIVE,
        }
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

#[derive(Clone)]
struct Sort {
    name: Name,
    kind: SortId,
    /// Its place among `members` of its kind.
    local: u16,
    /// Bits by `local`: the sorts at or above this one.
    above: Box<[u64]>,
    /// For a kind: itself, then its sorts.
    members: Vec<SortId>,
}

#[derive(Clone)]
pub struct Sorts {
    sorts: Vec<Sort>,
    by_name: FxHashMap<Name, SortId>,
}

impl Sorts {
    /// With one kind each, this many sorts still have 16-bit ids.
    pub const MAX: usize = 30_000;

    /// Orders `names` by the pairs (lower, upper). `pinned` gives the numerals' sorts.
    /// Fails with the index of a pair that closes a cycle.
    pub fn new(names: &[Name], pairs: &[(Name, Name)], pinned: &[(Name, SortId)]) -> Result<Sorts, usize> {
        let blank = |name: Name| Sort {
            name,
            kind: SortId::NONE,
            local: 0,
            above: Box::new([0]),
            members: Vec::new(),
        };
        let sorts: Vec<Sort> = vec![blank("Universal".into()); SortId::RESERVED];
        let mut order = Sorts { sorts, by_name: FxHashMap::default() };
        let mut declared: Vec<SortId> = Vec::new();
        for name in names {
            if order.by_name.contains_key(name) {
                continue;
            }
            let id: SortId = pinned.iter().find(|pin| pin.0 == *name).map_or_else(
                || {
                    order.sorts.push(blank(name.clone()));
                    SortId(order.sorts.len() as u16 - 1)
                },
                |pin| pin.1,
            );
            order.sorts[id.index()].name = name.clone();
            order.by_name.insert(name.clone(), id);
            declared.push(id);
        }
        let edge = |(lower, upper): &(Name, Name)| Some((order.named(lower)?, order.named(upper)?));
        let edges: Vec<Option<(SortId, SortId)>> = pairs.iter().map(edge).collect();
        let mut neighbours: Vec<Vec<SortId>> = vec![Vec::new(); order.sorts.len()];
        for &(lower, upper) in edges.iter().flatten() {
            neighbours[lower.index()].push(upper);
            neighbours[upper.index()].push(lower);
        }
        for &sort in &declared {
            if order.kind(sort) == SortId::NONE {
                order.sorts.push(blank("".into()));
                order.gather_kind(sort, &neighbours);
            }
        }
        for (index, edge) in edges.into_iter().enumerate() {
            match edge {
                Some((lower, upper)) if order.leq(upper, lower) => return Err(index),
                Some((lower, upper)) => order.add_subsort(lower, upper),
                None => {}
            }
        }
        for kind in order.kinds().collect::<Vec<SortId>>() {
            let tops: Vec<&str> = order.maximal(kind).map(|sort| &**order.name(sort)).collect();
            order.sorts[kind.index()].name = format!("[{}]", tops.join(",")).into();
        }
        Ok(order)
    }

    /// Makes the newest entry the kind of all that is connected to `start`.
    fn gather_kind(&mut self, start: SortId, neighbours: &[Vec<SortId>]) {
        let kind = SortId(self.sorts.len() as u16 - 1);
        let (mut members, mut todo) = (vec![kind], vec![start]);
        while let Some(sort) = todo.pop() {
            if std::mem::replace(&mut self.sorts[sort.index()].kind, kind) != kind {
                members.push(sort);
                todo.extend(neighbours[sort.index()].iter().rev());
            }
        }
        for (local, member) in members.iter().enumerate() {
            let sort: &mut Sort = &mut self.sorts[member.index()];
            (sort.kind, sort.local) = (kind, local as u16);
            sort.above = vec![0; members.len().div_ceil(64)].into();
            sort.above[0] = 1;
            sort.above[local / 64] |= 1 << (local % 64);
        }
        self.sorts[kind.index()].members = members;
    }

    fn add_subsort(&mut self, lower: SortId, upper: SortId) {
        let added: Box<[u64]> = self.sorts[upper.index()].above.clone();
        let below: Vec<SortId> = self.at_or_below(lower).collect();
        for sort in below {
            self.sorts[sort.index()].above.iter_mut().zip(&added).for_each(|(bits, more)| *bits |= more);
        }
    }

    #[inline]
    pub fn leq(&self, lower: SortId, upper: SortId) -> bool {
        lower == upper || {
            let (lower, upper) = (&self.sorts[lower.index()], &self.sorts[upper.index()]);
            let local: usize = upper.local.into();
            lower.kind == upper.kind && lower.above[local / 64] >> (local % 64) & 1 != 0
        }
    }

    pub fn named(&self, name: &str) -> Option<SortId> {
        self.by_name.get(name).copied()
    }

    pub fn name(&self, sort: SortId) -> &Name {
        &self.sorts[sort.index()].name
    }

    #[inline]
    pub fn kind(&self, sort: SortId) -> SortId {
        self.sorts[sort.index()].kind
    }

    pub fn is_kind(&self, sort: SortId) -> bool {
        self.kind(sort) == sort
    }

    #[inline]
    pub fn local(&self, sort: SortId) -> usize {
        self.sorts[sort.index()].local.into()
    }

    /// The kind of `sort`, then the sorts in it.
    #[inline]
    pub fn members(&self, sort: SortId) -> &[SortId] {
        &self.sorts[self.kind(sort).index()].members
    }

    pub fn at_or_below(&self, upper: SortId) -> impl Iterator<Item = SortId> {
        self.members(upper).iter().copied().filter(move |&sort| self.leq(sort, upper))
    }

    /// How many sorts lie above this one; a lower sort has more.
    pub fn depth(&self, sort: SortId) -> u32 {
        self.sorts[sort.index()].above.iter().map(|bits| bits.count_ones()).sum()
    }

    pub fn maximal(&self, kind: SortId) -> impl Iterator<Item = SortId> {
        self.members(kind).iter().copied().filter(|&sort| self.depth(sort) == 2)
    }

    /// A lowest sort above both.
    pub fn join(&self, first: SortId, second: SortId) -> SortId {
        let above_both = |sort: &SortId| self.leq(first, *sort) && self.leq(second, *sort);
        let lowest = self.members(first).iter().copied().filter(above_both).max_by_key(|&s| self.depth(s));
        lowest.unwrap_or(self.kind(first))
    }

    /// Every id, the unused reserved ones too: the index range of a table by sort.
    pub fn ids(&self) -> impl Iterator<Item = SortId> + use<> {
        (0..self.sorts.len() as u16).map(SortId)
    }

    pub fn kinds(&self) -> impl Iterator<Item = SortId> {
        self.ids().filter(|&sort| sort != SortId::NONE && self.is_kind(sort))
    }

    /// The sorts that have a name of their own.
    pub fn declared(&self) -> impl Iterator<Item = SortId> {
        self.ids().filter(|&sort| ![sort, SortId::NONE].contains(&self.kind(sort)))
    }
}
