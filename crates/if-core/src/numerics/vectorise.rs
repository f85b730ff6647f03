//! Run-time choice of vector instructions for plain loops.

use pulp::Arch;

/// Runs `work` compiled for `arch`. Mark it, and all that it calls, `#[inline(always)]`: only
/// inlined code gets the wide instructions.
///
/// The `FnOnce` bound matters. A closure given straight to `Arch::dispatch` is called through a
/// shim that is not always inlined.
#[inline(always)]
pub fn vectorised<R>(arch: Arch, work: impl FnOnce() -> R) -> R {
    arch.dispatch(work)
}
