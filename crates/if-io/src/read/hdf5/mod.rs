//! HDF5, and the NetCDF 4 and MAT 7.3 files that are made of it. No other file is opened for its data.

mod attributes;
mod scales;
mod stored;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io::Write;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use attributes::{of_dataset, of_group};
use rust_hdf5::{DatatypeMessage as Datatype, H5File, Hdf5Error, LinkClass};
use stored::Stored;

use super::binary::BEST_PACKING;
use super::variables::{self, Conventions, Variable};
use super::{Source, contained};
use crate::error::{complex, damaged, not_numeric, unusable};
use crate::table::{Table, check_columns};
use crate::{Problem, ProblemKind, Reading, Result, Sampling};

const MOST_LINKS: usize = 16;

fn failure(fault: Hdf5Error) -> Problem {
    let text = fault.to_string();
    match fault {
        Hdf5Error::Unsupported(_) | Hdf5Error::TypeMismatch(_) => {}
        _ if ["unsupported", "not supported"].iter().any(|word| text.to_lowercase().contains(word)) => {}
        _ => return damaged("HDF5", text),
    }
    let fault = format!("is stored in a way that cannot be read ({text})");
    Problem::new(
        ProblemKind::Unsupported,
        fault,
        "save it as plain numbers, or repack the file: h5repack -f GZIP=4 FILE NEW",
    )
}

pub(super) fn read(source: Source, is_mat: bool, options: &Reading) -> Result<Table> {
    let bytes = match source {
        Source::File(path) => return contained("HDF5", || read_file(path, is_mat, options)),
        Source::Bytes(bytes) => bytes,
    };
    // The library reads only files.
    let copy = tempfile::NamedTempFile::new().and_then(|mut copy| copy.write_all(bytes).map(|()| copy));
    let copy =
        copy.map_err(|error| Problem::io("unpack an HDF5 file into", &std::env::temp_dir(), &error))?;
    read(Source::File(copy.path()), is_mat, options)
}

fn read_file(path: &Path, is_mat: bool, options: &Reading) -> Result<Table> {
    let (format, all) = variables_of(path, is_mat)?;
    Ok(Table { format: Some(format.into()), ..variables::table(&all, "variable", options)? })
}

/// With the name of the format.
pub(super) fn variables_of(path: &Path, is_mat: bool) -> Result<(&'static str, Vec<Variable<'static>>)> {
    let file = H5File::options().no_locking().open(path).map_err(failure)?;
    let most_bytes = (2 * BEST_PACKING).saturating_mul(Source::File(path).length()) as usize;
    let listing = Listing::of(&file, is_mat, most_bytes)?;
    let is_netcdf = listing.groups[""].0.contains_key("_NCProperties")
        || listing.datasets.iter().any(|(_, _, own)| own.0.contains_key("_Netcdf4Dimid"));
    let format = match (is_mat, is_netcdf) {
        (true, _) => "MAT 7.3",
        (_, true) => "NetCDF 4",
        _ => "HDF5",
    };
    Ok((format, listing.variables(path, is_mat, is_netcdf)))
}

/// The objects of a file, by their paths.
struct Listing {
    groups: HashMap<String, Conventions>,
    datasets: Vec<(String, Rc<Stored>, Conventions)>,
    /// With the reason.
    unusable: Vec<(String, Problem)>,
}

/// From the innermost to the root, whose path is empty.
fn groups_about(path: &str) -> impl Iterator<Item = &str> {
    path.rmatch_indices('/').map(|(slash, _)| &path[..slash]).chain([""])
}

impl Listing {
    fn of(file: &H5File, is_mat: bool, most_bytes: usize) -> Result<Self> {
        // Each dataset comes once, however many links lead to it.
        let paths = file.dataset_names().map_err(failure)?;
        check_columns(paths.len())?;
        // MATLAB keeps the contents of cells and objects in groups such as #refs#.
        let paths: Vec<&str> = paths
            .iter()
            .map(|path| path.trim_start_matches('/'))
            .filter(|path| !(is_mat && path.starts_with('#')))
            .collect();
        let groups: BTreeSet<&str> = paths.iter().flat_map(|path| groups_about(path)).chain([""]).collect();
        check_columns(groups.len())?;
        let mut listing = Self { groups: HashMap::new(), datasets: Vec::new(), unusable: Vec::new() };
        for path in groups {
            if !path.is_empty() && !groups_about(path).all(|outer| listing.groups.contains_key(outer)) {
                continue;
            }
            let group = if path.is_empty() { Ok(file.root_group()) } else { file.root_group().group(path) }
                .map_err(failure)?;
            let own = of_group(&group);
            if is_mat && !path.is_empty() && own.text("MATLAB_class") != Some("struct") {
                listing.unusable.push((path.into(), not_numeric()));
                continue;
            }
            listing.groups.insert(path.into(), own);
            let datasets: HashSet<String> = group.dataset_names().unwrap_or_default().into_iter().collect();
            for name in group.link_names().map_err(failure)? {
                let full = if path.is_empty() { name.clone() } else { format!("{path}/{name}") };
                if datasets.contains(&name) || !matches!(group.link_class(&name), Ok(LinkClass::Hard)) {
                    listing.add(file, full, most_bytes);
                }
                check_columns(listing.datasets.len() + listing.unusable.len())?;
            }
        }
        Ok(listing)
    }

    /// One odd object must not spoil the others.
    fn add(&mut self, file: &H5File, path: String, most_bytes: usize) {
        let opened =
            stays_within(file, &path, &mut { MOST_LINKS }).and_then(|()| match file.dataset(&path) {
                Ok(dataset) => Stored::new(dataset, most_bytes).map(Some),
                Err(_) if file.root_group().group(&path).is_ok() => Ok(None),
                Err(fault) => Err(failure(fault)),
            });
        match opened {
            Ok(Some(stored)) => {
                let own = of_dataset(&stored.dataset);
                self.datasets.push((path, Rc::new(stored), own));
            }
            Ok(None) => {}
            Err(reason) => self.unusable.push((path, reason)),
        }
    }

    fn variables(&self, path: &Path, is_mat: bool, is_netcdf: bool) -> Vec<Variable<'static>> {
        let (axes, mut all, mut auxiliaries) =
            (scales::axes(path, &self.datasets), Vec::new(), HashSet::new());
        let lengths = scales::lengths(&self.datasets, &axes);
        let name_of = |path: &str| if is_mat { path.replace('/', ".") } else { path.into() };
        for ((path, stored, own), axes) in self.datasets.iter().zip(&axes) {
            if own.text("NAME").is_some_and(|text| text.starts_with("This is a netCDF dimension but not")) {
                continue;
            }
            let rate = || -> Option<Sampling> {
                groups_about(path).find_map(|group| self.groups.get(group)?.sampling())
            };
            let found = if is_mat {
                vec![of_matlab(name_of(path), stored, own)]
            } else {
                of_plain(path, stored, own, is_netcdf)
            };
            for mut variable in found {
                own.describe(&mut variable);
                variable.chunk =
                    stored.dataset.chunk_dims().into_iter().flatten().map(|side| side as usize).collect();
                if is_mat {
                    variable.chunk.reverse();
                }
                variable.sampling = variable.sampling.take().or_else(rate);
                (variable.axes, variable.is_auxiliary) = (axes.clone(), scales::is_scale(stored, own));
                // NetCDF extends each variable only as far as it is written.
                let shape: Vec<usize> = axes.iter().map(|axis| lengths[axis]).collect();
                all.push(if is_netcdf && shape.len() == variable.shape.len() {
                    variable.padded_to(shape)
                } else {
                    variable
                });
            }
            auxiliaries.extend(own.auxiliaries());
        }
        for own in &mut all {
            own.is_auxiliary |= own.name.rsplit('/').next().is_some_and(|leaf| auxiliaries.contains(leaf));
        }
        all.extend(
            self.unusable.iter().map(|(path, reason)| Variable::unusable(name_of(path), reason.clone())),
        );
        all
    }
}

/// Refuses a path that leads out of the file, or nowhere, before the library would follow it.
fn stays_within(file: &H5File, path: &str, links: &mut usize) -> Result<()> {
    let nowhere = || unusable("is a link that leads nowhere", "choose another");
    let ends = path.match_indices('/').map(|(slash, _)| slash).chain([path.len()]).filter(|&end| end > 0);
    for own in ends.map(|end| &path[..end]) {
        match file.root_group().link_class(own).map_err(|_| nowhere())? {
            LinkClass::Hard => {}
            LinkClass::Soft { path: target } => {
                *links = links.checked_sub(1).ok_or_else(nowhere)?;
                let group = groups_about(own).next().filter(|_| !target.starts_with('/')).unwrap_or_default();
                stays_within(file, format!("{group}/{target}").trim_matches('/'), links)?;
            }
            _ => return Err(unusable("is a link to another file", "give that file")),
        }
    }
    Ok(())
}

fn of_plain(name: &str, stored: &Rc<Stored>, own: &Conventions, is_netcdf: bool) -> Vec<Variable<'static>> {
    let (shape, stored) = (stored.shape.clone(), stored.clone());
    if stored.dataset.is_null() {
        return vec![Variable::series(name.into(), 0, || Ok(Vec::new()))];
    }
    if let Datatype::Compound { members, .. } = &stored.kind {
        if members.iter().map(|member| &member.name[..]).eq(["r", "i"]) {
            let parts = unusable("is complex", format!("choose {name}.r or {name}.i"));
            let fields = members.iter().map(|member| field(name, &stored, member));
            return fields.chain([Variable::unusable(name.into(), parts)]).collect();
        }
        return members.iter().map(|member| field(name, &stored, member)).collect();
    }
    let Some(encoding) = stored::encoding(&stored.kind) else {
        if let Some((origin, seconds)) = stored.dates() {
            let (unit, length) = (Some(format!("seconds since {origin}")), seconds.len());
            return vec![Variable {
                unit,
                ..Variable::series(name.into(), length, move || Ok(seconds.clone()))
            }];
        }
        return vec![Variable::unusable(name.into(), unusable("does not hold numbers", "choose another"))];
    };
    let packing = own.packing(encoding, is_netcdf);
    vec![Variable::new(name.into(), shape, move |block| Ok(packing.unpacked(stored.values(block)?)))]
}

fn field(
    table: &str,
    stored: &Rc<Stored>,
    member: &rust_hdf5::format::messages::datatype::CompoundMember,
) -> Variable<'static> {
    let (name, stored) = (format!("{table}.{}", member.name), stored.clone());
    match stored.strided(&member.datatype, member.offset as usize) {
        Some(layout) => {
            Variable::new(name, stored.shape.clone(), move |block| layout.gather(&stored.bytes()?, block))
        }
        None => Variable::unusable(name, unusable("is not a plain number", "choose another")),
    }
}

/// MATLAB's first axis is HDF5's last.
fn of_matlab(name: String, stored: &Rc<Stored>, own: &Conventions) -> Variable<'static> {
    let is_numeric = own.text("MATLAB_class").is_some_and(|class| {
        ["double", "single", "logical"].contains(&class) || class.trim_start_matches('u').starts_with("int")
    });
    match &stored.kind {
        Datatype::Compound { .. } => Variable::unusable(name, complex()),
        kind if !is_numeric || stored::encoding(kind).is_none() => Variable::unusable(name, not_numeric()),
        _ if own.0.contains_key("MATLAB_empty") => Variable::series(name, 0, || Ok(Vec::new())),
        _ => {
            let (shape, stored) = (stored.shape.iter().rev().copied().collect(), stored.clone());
            Variable::new(name, shape, move |block| {
                let values = stored.values(&block.iter().rev().cloned().collect::<Vec<_>>())?;
                Ok(crate::field::row_major(&values, &block.iter().map(Range::len).collect::<Vec<_>>()))
            })
        }
    }
}
