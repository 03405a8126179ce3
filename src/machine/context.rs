//! The computations that evaluate terms for their own ends: conditions, rewriting and search.

use super::condition::Trial;
use super::rewriting::Rewriting;
use super::search::Search;
use crate::term::Charge;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone)]
pub enum Context {
    Trial(Trial),
    Rewriting(Rewriting),
    Search(Search),
    Layers { is_over: bool },
}

impl Context {
    /// Whether a command has reached its end or its bound.
    pub fn is_paused(&self) -> bool {
        match self {
            Context::Trial(_) => false,
            Context::Layers { is_over } => *is_over,
            Context::Rewriting(rewriting) => rewriting.is_over || Some(rewriting.applied) == rewriting.bound,
            Context::Search(search) => search.is_over || Some(search.found) == search.bound,
        }
    }
}

#[derive(Clone)]
struct Link {
    context: Context,
    below: Contexts,
    _charge: Charge,
}

/// A persistent list, innermost first. A suspended context is a list of one.
#[derive(Clone, Default)]
pub struct Contexts(Option<Rc<Link>>);

impl Contexts {
    /// With the allocator's own share.
    pub const LINK_BYTES: usize = size_of::<Link>() + 48;

    pub fn of(context: Context) -> Contexts {
        Contexts(Some(Rc::new(Link {
            context,
            below: Contexts(None),
            _charge: Charge::of(Contexts::LINK_BYTES),
        })))
    }

    #[inline]
    pub fn top(&self) -> Option<&Context> {
        self.0.as_ref().map(|link| &link.context)
    }

    #[inline]
    pub fn top_mut(&mut self) -> Option<&mut Context> {
        self.0.as_mut().map(|link| &mut Rc::make_mut(link).context)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Context> {
        std::iter::successors(self.0.as_deref(), |link| link.below.0.as_deref()).map(|link| &link.context)
    }

    pub fn attach(&mut self, mut single: Contexts) {
        if let Some(link) = &mut single.0 {
            Rc::make_mut(link).below = std::mem::take(self);
            *self = single;
        }
    }

    pub fn detach(&mut self) -> Contexts {
        let mut single: Contexts = std::mem::take(self);
        if let Some(link) = &mut single.0 {
            *self = std::mem::take(&mut Rc::make_mut(link).below);
        }
        single
    }

    pub fn trial(&mut self) -> &mut Trial {
        match self.top_mut() {
            Some(Context::Trial(trial)) => trial,
            _ => unreachable!("a condition's steps run under its trial"),
        }
    }

    pub fn rewriting(&mut self) -> &mut Rewriting {
        match self.top_mut() {
            Some(Context::Rewriting(rewriting)) => rewriting,
            _ => unreachable!("rule steps run under their command"),
        }
    }

    pub fn search(&mut self) -> &mut Search {
        match self.top_mut() {
            Some(Context::Search(search)) => search,
            _ => unreachable!("a search's steps run under it"),
        }
    }
}

thread_local! {
    /// Links that wait to be dropped, while one is being dropped.
    static DOOMED: RefCell<Option<Vec<Rc<Link>>>> = const { RefCell::new(None) };
}

/// Conditions nest as deeply as the program likes, so dropping them must not recurse.
impl Drop for Contexts {
    #[inline]
    fn drop(&mut self) {
        if let Some(link) = self.0.take() {
            doom(link);
        }
    }
}

fn doom(link: Rc<Link>) {
    let mut next: Option<Rc<Link>> = Some(link);
    DOOMED.with_borrow_mut(|doomed| match doomed {
        Some(waiting) => waiting.extend(next.take()),
        None => *doomed = Some(Vec::new()),
    });
    if next.is_some() {
        while let Some(link) = next {
            drop(link);
            next = DOOMED.with_borrow_mut(|doomed| doomed.as_mut()?.pop());
        }
        DOOMED.set(None);
    }
}
