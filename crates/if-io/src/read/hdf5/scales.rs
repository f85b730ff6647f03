//! Dimension scales, which name a dataset's axes.
//!
//! They are attached by address, which rust-hdf5 does not tell, so hdf5-reader is asked for that and for nothing else.

use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use hdf5_reader::{FileStorage, Hdf5File};

use super::stored::Stored;
use crate::read::variables::Conventions;

type Datasets = [(String, Rc<Stored>, Conventions)];

pub(super) fn is_scale(stored: &Stored, own: &Conventions) -> bool {
    own.text("CLASS") == Some("DIMENSION_SCALE") && stored.shape.len() == 1
}

/// Of each dataset: the scales of all its axes, or none.
pub(super) fn axes(path: &Path, datasets: &Datasets) -> Vec<Vec<String>> {
    let scales = || datasets.iter().filter(|(_, stored, own)| is_scale(stored, own));
    let file =
        scales().next().and_then(|_| Hdf5File::from_storage(Arc::new(FileStorage::open(path).ok()?)).ok());
    let open = |name: &str| file.as_ref()?.dataset(name).ok();
    let by_address: HashMap<u64, &String> =
        scales().filter_map(|(name, ..)| Some((open(name)?.address(), name))).collect();
    let attached = |name: &str| -> Option<Vec<String>> {
        let dataset = open(name)?;
        let scale = |reference: &[u8]| {
            let addresses = dataset.resolve_vlen_reference_bytes(reference, 8).ok()?;
            by_address.get(&u64::from_le_bytes(*addresses.first_chunk()?)).map(|&name| name.clone())
        };
        dataset
            .attribute("DIMENSION_LIST")
            .ok()?
            .raw_data
            .chunks(dataset.vlen_reference_size())
            .map(scale)
            .collect()
    };
    let numbered = |own: &Conventions| -> Option<Vec<String>> {
        let scale = |number: f64| {
            Some(scales().find(|scale| scale.2.numbers("_Netcdf4Dimid") == [number])?.0.clone())
        };
        own.numbers("_Netcdf4Coordinates").into_iter().map(scale).collect()
    };
    let of = |(name, stored, own): &(String, Rc<Stored>, Conventions)| {
        let found = match own.0.contains_key("DIMENSION_LIST") {
            _ if is_scale(stored, own) => Some(vec![name.clone()]),
            true => attached(name).or_else(|| numbered(own)),
            false => None,
        };
        found.filter(|axes| axes.len() == stored.shape.len()).unwrap_or_default()
    };
    datasets.iter().map(of).collect()
}

/// Each axis is as long as the longest dataset on it.
pub(super) fn lengths<'a>(datasets: &Datasets, axes: &'a [Vec<String>]) -> HashMap<&'a String, usize> {
    let mut lengths = HashMap::new();
    for ((_, stored, _), axes) in datasets.iter().zip(axes) {
        for (axis, &length) in axes.iter().zip(&stored.shape) {
            let longest = lengths.entry(axis).or_insert(length);
            *longest = length.max(*longest);
        }
    }
    lengths
}
