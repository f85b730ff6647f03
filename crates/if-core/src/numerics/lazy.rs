//! Values that are built at first use, without a lock.

use std::ops::Deref;

pub use once_cell::race::OnceBox;

/// As `LazyLock`, but threads that come together each build the value, and one wins. A process that
/// is forked meanwhile thus finds no lock that nobody will release.
pub struct Lazy<T> {
    value: OnceBox<T>,
    build: fn() -> T,
}

impl<T> Lazy<T> {
    /// `build` may run more than once.
    pub const fn new(build: fn() -> T) -> Self {
        Self { value: OnceBox::new(), build }
    }
}

impl<T> Deref for Lazy<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.value.get_or_init(|| Box::new((self.build)()))
    }
}
