//! A folder of Parquet files as one table. Folders such as `year=2024` give a column.

use std::path::Path;

use bytes::Bytes;
use walkdir::WalkDir;

use crate::error::unreadable;
use crate::read::cells::{self, Cell};
use crate::table::Table;
use crate::{Problem, ProblemKind, Result, memory};

pub(in crate::read) fn read_folder(folder: &Path) -> Result<Table> {
    let name = |entry: &walkdir::DirEntry| entry.file_name().to_string_lossy().into_owned();
    // Shorter names first puts day=2 before day=10. Those such as _SUCCESS hold no data.
    let walk = WalkDir::new(folder).min_depth(1).sort_by_key(move |own| (name(own).len(), name(own)));
    let (mut files, mut keys, mut size) = (Vec::new(), Vec::new(), 0);
    for entry in walk.into_iter().filter_entry(|own| !name(own).starts_with(['_', '.'])) {
        let path = entry.map_err(|cause| unreadable(folder)(cause.into()))?.into_path();
        if path.is_file() && path.extension().is_some_and(|own| own == "parquet") {
            size += super::super::Source::File(&path).length() as usize;
            memory::require(size)?;
            files.push(Bytes::from(std::fs::read(&path).map_err(unreadable(&path))?));
            let folders = path.parent().and_then(|own| own.strip_prefix(folder).ok()).into_iter().flatten();
            let pair = |own: &std::ffi::OsStr| {
                own.to_str()?.split_once('=').map(|own| (own.0.to_string(), own.1.to_string()))
            };
            keys.push(folders.filter_map(pair).collect::<Vec<_>>());
        }
    }
    if files.is_empty() {
        return Err(Problem::new(ProblemKind::Io, "is a folder with no .parquet file in it", "give a file"));
    }
    let (mut table, counts) = super::read_files(&files)?;
    for (key, _) in &keys[0] {
        let cells = keys.iter().zip(&counts).flat_map(|(own, &rows)| {
            let value = own.iter().find(|own| own.0 == *key);
            std::iter::repeat_n(value.map_or(Cell::Gap, |own| Cell::Text(&own.1)), rows)
        });
        if !table.columns.iter().any(|own| own.names.contains(key)) {
            table
                .columns
                .push(crate::table::Column { is_auxiliary: true, ..cells::column(Some(key.clone()), cells) });
        }
    }
    Ok(Table { format: Some(format!("Parquet, {} file(s)", files.len())), ..table })
}
