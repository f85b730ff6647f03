//! NumPy's arrays, as the native code takes and gives them.

use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::errors::Result;

pub type Vector<'py> = Bound<'py, PyArray1<f64>>;

/// In C order.
pub type Matrix<'py> = PyReadonlyArray2<'py, f64>;

pub fn rows<'a>(matrix: &'a Matrix) -> Result<Vec<&'a [f64]>> {
    let (values, length) = (matrix.as_slice()?, matrix.shape()[1]);
    Ok((0..matrix.shape()[0]).map(|row| &values[row * length..][..length]).collect())
}
