//! Run-time choice of vector instructions for plain loops.

/// Evaluates the expression compiled for an `Arch`, or for the widest at hand. Mark all that it calls `#[inline(always)]`:
/// only inlined code gets the wide instructions.
#[macro_export]
#[doc(hidden)]
macro_rules! vectorised {
    ($body:expr) => {
        $crate::vectorised!($crate::numerics::Arch::new(), $body)
    };
    ($arch:expr, $body:expr) => {
        $crate::numerics::dispatch(
            $arch,
            #[inline(always)]
            || $body,
        )
    };
}

/// The `FnOnce` bound matters. A closure given straight to `Arch::dispatch` is called through a
/// shim that is not always inlined.
#[inline(always)]
#[doc(hidden)]
pub fn dispatch<R>(arch: pulp::Arch, work: impl FnOnce() -> R) -> R {
    arch.dispatch(work)
}

/// Evaluates the expression with the vectors of an `Arch`, or the widest at hand, as `simd`. It is a macro since no closure is generic.
#[macro_export]
#[doc(hidden)]
macro_rules! with_simd {
    (|$simd:ident| $body:expr) => {
        $crate::with_simd!(pulp::Arch::new(), |$simd| $body)
    };
    ($arch:expr, |$simd:ident| $body:expr) => {
        match $arch {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V4($simd) => $crate::with_simd!(@$simd, $body),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            pulp::Arch::V3($simd) => $crate::with_simd!(@$simd, $body),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon($simd) => $crate::with_simd!(@$simd, $body),
            _ => {
                let $simd = pulp::Scalar::new();
                $body
            }
        }
    };
    (@$simd:ident, $body:expr) => {
        $crate::numerics::vectorised_for(
            $simd,
            #[inline(always)]
            || $body,
        )
    };
}

#[inline(always)]
#[doc(hidden)]
pub fn vectorised_for<R>(simd: impl pulp::Simd, work: impl FnOnce() -> R) -> R {
    simd.vectorize(work)
}
