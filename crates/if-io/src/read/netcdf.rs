//! Classic NetCDF, versions 1, 2 and 5. Version 4 is HDF5.

use std::collections::HashSet;

use if_core::engine::cell_count;
use netcdf_reader::{NcAttrValue, NcAttribute, NcFile, NcSliceInfo, NcSliceInfoElem, NcType, NcVariable};

use super::binary::{Encoding, Kind};
use super::variables::{self, Attribute, Conventions, Variable};
use super::{Source, contained};
use crate::error::{damaged, unusable};
use crate::table::Table;
use crate::{Problem, Reading, Result};

const FORMAT: &str = "NetCDF";

fn failure(cause: netcdf_reader::Error) -> Problem {
    damaged(FORMAT, cause)
}

pub(super) fn read(source: Source, options: &Reading) -> Result<Table> {
    with_variables(source, |all| variables::table(all, "variable", options))
}

pub(super) fn with_variables<T>(source: Source, work: impl FnOnce(&[Variable]) -> Result<T>) -> Result<T> {
    contained(FORMAT, || {
        let file = match source {
            Source::File(path) => NcFile::open(path),
            Source::Bytes(bytes) => NcFile::from_bytes(bytes),
        };
        let file = file.map_err(failure)?;
        let (listed, rate) = (
            file.variables().map_err(failure)?,
            conventions(file.global_attributes().map_err(failure)?).sampling(),
        );
        let auxiliaries: HashSet<String> =
            listed.iter().flat_map(|own| conventions(&own.attributes).auxiliaries()).collect();
        let described = |own: &NcVariable| {
            let mut variable = variable(&file, own, source.length())?;
            variable.is_auxiliary = own.is_coordinate_variable() || auxiliaries.contains(&own.name);
            variable.sampling = variable.sampling.or(rate.clone());
            Ok(variable)
        };
        work(&listed.iter().map(described).collect::<Result<Vec<_>>>()?)
    })
}

fn variable<'a>(file: &'a NcFile, own: &NcVariable, file_length: u64) -> Result<Variable<'a>> {
    let (shape, size): (Vec<usize>, _) =
        (own.shape().iter().map(|&length| length as usize).collect(), own.dtype.size().unwrap_or(1));
    if cell_count(&shape).saturating_mul(size) as u64 > file_length {
        return Err(damaged(
            FORMAT,
            format!("a variable claims the shape {shape:?} in a file of {file_length} bytes"),
        ));
    }
    if own.dtype == NcType::Char {
        return Ok(Variable::unusable(own.name.clone(), unusable("is text", "choose another")));
    }
    let kind = match own.dtype {
        NcType::Byte | NcType::Short | NcType::Int | NcType::Int64 => Kind::Signed,
        NcType::Float | NcType::Double => Kind::Float,
        _ => Kind::Unsigned,
    };
    let (attributes, name) = (conventions(&own.attributes), own.name.clone());
    let packing = attributes.packing(Encoding { kind, size, big_endian: true }, true);
    let mut variable = Variable::new(own.name.clone(), shape, move |block| {
        variables::require_memory(block)?;
        let axis = |range: &std::ops::Range<usize>| NcSliceInfoElem::Slice {
            start: range.start as u64,
            end: range.end as u64,
            step: 1,
        };
        let found = file
            .read_variable_slice_as_f64(&name, &NcSliceInfo { selections: block.iter().map(axis).collect() });
        Ok(packing.unpacked(found.map_err(failure)?.iter().copied().collect()))
    });
    attributes.describe(&mut variable);
    variable.axes = own.dimensions.iter().map(|axis| axis.name.clone()).collect();
    Ok(variable)
}

fn conventions(attributes: &[NcAttribute]) -> Conventions {
    let value = |value: &NcAttrValue| match value {
        NcAttrValue::Floats(_) | NcAttrValue::Doubles(_) => value.as_f64_vec().map(Attribute::Floats),
        _ => value.as_f64_vec().map(Attribute::Integers).or_else(|| value.as_string().map(Attribute::Text)),
    };
    Conventions(attributes.iter().filter_map(|own| Some((own.name.clone(), value(&own.value)?))).collect())
}
