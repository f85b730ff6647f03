//! HDF5, and the NetCDF 4 and MAT 7.3 files that are made of it. Links to other files are not followed.

mod lzf;
mod stored;

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use hdf5_reader::error::Error as Fault;
use hdf5_reader::group::Group;
use hdf5_reader::{Dataset, Datatype, FileStorage, FilterRegistry, Hdf5File, OpenOptions};
use if_record::{Problem, ProblemKind, Reading, Result, Sampling};
use stored::{Stored, encoding, numbers};

use super::binary::{BEST_PACKING, Kind, Strided};
use super::variables::{self, Attribute, Conventions, Variable};
use super::{Source, contained};
use crate::error::{complex, damaged, not_numeric, unusable};
use crate::table::{Table, check_columns};

const DEEPEST: usize = 32;

fn too_much() -> Problem {
    damaged("HDF5", "it claims far more values than a file of its size can hold")
}

fn failure(fault: Fault) -> Problem {
    match fault.to_string() {
        text if text.contains("unsupported filter") => {
            Problem::new(ProblemKind::Unsupported, text, "repack the file: h5repack -f GZIP=4 FILE NEW")
        }
        text if text.contains("resource limit") => too_much(),
        text => damaged("HDF5", text),
    }
}

pub(super) fn read(source: Source, is_mat: bool, options: &Reading) -> Result<Table> {
    contained("HDF5", || {
        let most = (2 * BEST_PACKING).saturating_mul(source.length()) as usize;
        let mut filters = FilterRegistry::new();
        filters.register(
            lzf::FILTER,
            Box::new(|_, packed, _| {
                lzf::unpacked(packed).ok_or_else(|| Fault::InvalidData("a chunk is not LZF".into()))
            }),
        );
        let limits = OpenOptions::default()
            .with_max_read_bytes(most)
            .with_max_chunk_bytes(most.max(1 << 26))
            .with_filter_registry(filters);
        let file = match source {
            Source::File(path) => FileStorage::open(path)
                .and_then(|storage| Hdf5File::from_storage_with_options(Arc::new(storage), limits)),
            Source::Bytes(bytes) => Hdf5File::from_bytes_with_options(bytes, limits),
        };
        let root = file.and_then(|file| file.root_group()).map_err(failure)?;
        let mut walk = Walk { is_mat, most_bytes: most, ..Walk::default() };
        walk.group(&root, "", None, 0)?;
        let is_netcdf = root.attribute("_NCProperties").is_ok()
            || walk.found.iter().any(|own| own.1.attribute("_Netcdf4Dimid").is_ok());
        let format = if is_mat {
            "MAT 7.3"
        } else if is_netcdf {
            "NetCDF 4"
        } else {
            "HDF5"
        };
        Ok(Table {
            format: Some(format.into()),
            ..variables::table(&walk.variables(is_netcdf), "variable", options)?
        })
    })
}

#[derive(Default)]
struct Walk {
    is_mat: bool,
    most_bytes: usize,
    /// Hard links can make a loop.
    visited: HashSet<u64>,
    /// Each with the rate that its groups state.
    found: Vec<(String, Rc<Stored>, Option<Sampling>)>,
    unusable: Vec<String>,
}

impl Walk {
    fn group(&mut self, group: &Group, prefix: &str, rate: Option<Sampling>, depth: usize) -> Result<()> {
        if depth > DEEPEST || !self.visited.insert(group.address()) {
            return Ok(());
        }
        let own = conventions(group.attributes().unwrap_or_default());
        if self.is_mat && depth > 0 && own.text("MATLAB_class") != Some("struct") {
            self.unusable.push(prefix.trim_end_matches('.').into());
            return Ok(());
        }
        let (rate, (groups, datasets)) = (own.sampling().or(rate), group.member_names().map_err(failure)?);
        check_columns(self.found.len() + self.visited.len() + datasets.len())?;
        for name in datasets {
            match group.dataset(&name) {
                Ok(dataset) => self.found.push((
                    format!("{prefix}{name}"),
                    Rc::new(Stored { dataset, most_bytes: self.most_bytes }),
                    rate.clone(),
                )),
                Err(fault) if fault.to_string().contains("unsupported") => {
                    self.unusable.push(format!("{prefix}{name}"))
                }
                Err(fault) => return Err(failure(fault)),
            }
        }
        // MATLAB keeps the contents of cells and objects in groups such as #refs#.
        let is_mat = self.is_mat;
        for name in groups.iter().filter(|name| !(is_mat && name.starts_with('#'))) {
            let prefix = format!("{prefix}{name}{}", if is_mat { '.' } else { '/' });
            self.group(&group.group(name).map_err(failure)?, &prefix, rate.clone(), depth + 1)?;
        }
        Ok(())
    }

    fn variables(&self, is_netcdf: bool) -> Vec<Variable<'static>> {
        let names: HashMap<u64, &String> = self.found.iter().map(|own| (own.1.address(), &own.0)).collect();
        let (mut all, mut auxiliaries) = (Vec::new(), HashSet::new());
        for (name, dataset, rate) in &self.found {
            let (own, first) = (conventions(dataset.attributes()), all.len());
            if own.text("NAME").is_some_and(|text| text.starts_with("This is a netCDF dimension but not")) {
                continue;
            }
            all.extend(if self.is_mat {
                vec![of_matlab(name, dataset, &own)]
            } else {
                of_dataset(name, dataset, &own, is_netcdf)
            });
            let is_scale = own.text("CLASS") == Some("DIMENSION_SCALE") && dataset.ndim() == 1;
            for variable in &mut all[first..] {
                own.describe(variable);
                variable.sampling = variable.sampling.take().or(rate.clone());
                variable.axes =
                    if is_scale { vec![name.clone()] } else { axes(dataset, &names).unwrap_or_default() };
                variable.is_auxiliary = is_scale;
            }
            auxiliaries.extend(own.auxiliaries());
        }
        all.iter_mut().for_each(|own| {
            own.is_auxiliary |= own.name.rsplit('/').next().is_some_and(|leaf| auxiliaries.contains(leaf))
        });
        all.extend(self.unusable.iter().map(|name| Variable::unusable(name.clone(), not_numeric())));
        all
    }
}

/// The dimension scales that are attached to all its axes.
fn axes(dataset: &Dataset, names: &HashMap<u64, &String>) -> Option<Vec<String>> {
    let list = dataset.attribute("DIMENSION_LIST").ok()?.raw_data;
    let scale = |reference: &[u8]| {
        let addresses = dataset.resolve_vlen_reference_bytes(reference, 8).ok()?;
        names.get(&u64::from_le_bytes(*addresses.first_chunk()?)).map(|&name| name.clone())
    };
    list.chunks(dataset.vlen_reference_size())
        .map(scale)
        .collect::<Option<Vec<_>>>()
        .filter(|axes| axes.len() == dataset.ndim())
}

fn of_dataset(
    name: &str,
    dataset: &Rc<Stored>,
    own: &Conventions,
    is_netcdf: bool,
) -> Vec<Variable<'static>> {
    let shape: Vec<usize> = dataset.shape().iter().map(|&length| length as usize).collect();
    if dataset.num_elements().is_ok_and(|count| count == 0) {
        return vec![Variable::series(name.into(), 0, || Ok(Vec::new()))];
    }
    if let Datatype::Compound { size, fields } = dataset.dtype() {
        let field = |field: &hdf5_reader::CompoundField| {
            let name = format!("{name}.{}", field.name);
            let Some(encoding) = encoding(&field.datatype) else {
                return Variable::unusable(name, unusable("is not a number", "choose another"));
            };
            let (layout, dataset) = (
                Strided {
                    encoding,
                    offset: field.byte_offset as usize,
                    item: *size as usize,
                    shape: shape.clone(),
                    first_axis_fastest: false,
                },
                dataset.clone(),
            );
            Variable::new(name, shape.clone(), move |block| layout.gather(&dataset.bytes()?, block))
        };
        return fields.iter().map(field).collect();
    }
    let Some(encoding) = encoding(dataset.dtype()) else {
        return vec![Variable::unusable(name.into(), unusable("does not hold numbers", "choose another"))];
    };
    let (packing, dataset) =
        (own.packing((encoding.kind == Kind::Signed).then_some(encoding.size), is_netcdf), dataset.clone());
    vec![Variable::new(name.into(), shape, move |block| Ok(packing.unpacked(dataset.values(block)?)))]
}

/// MATLAB's first axis is HDF5's last.
fn of_matlab(name: &str, dataset: &Rc<Stored>, own: &Conventions) -> Variable<'static> {
    let is_numeric = own.text("MATLAB_class").is_some_and(|class| {
        ["double", "single", "logical"].contains(&class) || class.trim_start_matches('u').starts_with("int")
    });
    match dataset.dtype() {
        Datatype::Compound { .. } => Variable::unusable(name.into(), complex()),
        kind if !is_numeric || encoding(kind).is_none() => Variable::unusable(name.into(), not_numeric()),
        _ if own.0.contains_key("MATLAB_empty") => Variable::series(name.into(), 0, || Ok(Vec::new())),
        _ => {
            let (shape, dataset) =
                (dataset.shape().iter().rev().map(|&length| length as usize).collect(), dataset.clone());
            Variable::new(name.into(), shape, move |block| {
                let stored = dataset.values(&block.iter().rev().cloned().collect::<Vec<_>>())?;
                Ok(crate::field::row_major(&stored, &block.iter().map(Range::len).collect::<Vec<_>>()))
            })
        }
    }
}

fn conventions(attributes: Vec<hdf5_reader::Attribute>) -> Conventions {
    let value = |own: &hdf5_reader::Attribute| match numbers(&own.raw_data, &own.datatype) {
        Some(values) if matches!(own.datatype, Datatype::FloatingPoint { .. }) => {
            Some(Attribute::Floats(values))
        }
        Some(values) => Some(Attribute::Integers(values)),
        None => own.read_string().ok().map(Attribute::Text),
    };
    Conventions(attributes.iter().filter_map(|own| Some((own.name.clone(), value(own)?))).collect())
}
