//! A vector whose copies share their pages until one of them writes.

use crate::term::Charge;
use std::ops::{Index, IndexMut};
use std::rc::Rc;

const PAGE: usize = 256;

#[derive(Clone)]
struct Page<T> {
    items: [T; PAGE],
    _charge: Charge,
}

#[derive(Clone, Default)]
pub struct Pages<T> {
    pages: Vec<Rc<Page<T>>>,
    length: usize,
}

impl<T: Clone + Default> Pages<T> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length
    }

    pub fn bytes(&self) -> usize {
        self.pages.len() * size_of::<Page<T>>()
    }

    #[inline(always)]
    pub fn push(&mut self, item: T) {
        if self.length == self.pages.len() * PAGE {
            self.grow();
        }
        let index: usize = self.length;
        self.length += 1;
        self[index] = item;
    }

    #[cold]
    fn grow(&mut self) {
        self.pages.push(Rc::new(Page {
            items: std::array::from_fn(|_| T::default()),
            _charge: Charge::of(size_of::<Page<T>>()),
        }));
    }

    /// It must not be empty.
    #[inline(always)]
    pub fn pop(&mut self) -> T {
        self.length -= 1;
        self[self.length].clone()
    }

    #[inline(always)]
    pub fn truncate(&mut self, length: usize) {
        self.length = length;
    }

    /// Gives back the pages that are not in use.
    pub fn shrink(&mut self) {
        self.pages.truncate(self.length / PAGE + 2);
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> {
        (0..self.length).map(|index| &self[index])
    }
}

impl<T> Index<usize> for Pages<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: usize) -> &T {
        &self.pages[index / PAGE].items[index % PAGE]
    }
}

impl<T: Clone> IndexMut<usize> for Pages<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: usize) -> &mut T {
        &mut Rc::make_mut(&mut self.pages[index / PAGE]).items[index % PAGE]
    }
}
