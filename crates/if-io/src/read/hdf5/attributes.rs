//! Attributes, as conventions. One that cannot be read has only its name.

use rust_hdf5::{H5Attribute, H5Dataset, H5Group};

use super::stored::encoding;
use crate::read::binary::Kind;
use crate::read::variables::{Attribute, Conventions};

pub(super) fn of_dataset(dataset: &H5Dataset) -> Conventions {
    all(dataset.attr_names(), |name| dataset.attr(name))
}

pub(super) fn of_group(group: &H5Group) -> Conventions {
    all(group.attr_names(), |name| group.attr(name))
}

fn all(
    names: rust_hdf5::Result<Vec<String>>,
    open: impl Fn(&str) -> rust_hdf5::Result<H5Attribute>,
) -> Conventions {
    let entry = |name: String| {
        let value = open(&name).ok().and_then(|own| value(&own));
        (name, value.unwrap_or(Attribute::Integers(Vec::new())))
    };
    Conventions(names.unwrap_or_default().into_iter().map(entry).collect())
}

fn value(own: &H5Attribute) -> Option<Attribute> {
    Some(match encoding(&own.datatype().ok()?).map(|encoding| encoding.kind) {
        Some(Kind::Float) => Attribute::Floats(own.read_numeric_as::<f64>().ok()?),
        Some(_) => Attribute::Integers(
            own.read_numeric_as::<i128>().ok()?.into_iter().map(|value| value as f64).collect(),
        ),
        None => Attribute::Text(own.read_strings_lossy().ok()?.into_iter().next()?),
    })
}
