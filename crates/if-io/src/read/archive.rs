//! gzip, and zip archives: NumPy's `.npz`, or one file among notes.

use std::cell::RefCell;
use std::io::{Cursor, Read};

use super::npy::{HEAD, Header};
use super::variables::{self, Variable};
use crate::error::damaged;
use crate::table::{MOST_UNPACKED_BYTES, Table, check_columns};
use crate::{Problem, ProblemKind, Reading, Result, memory, quoted};

const NOTES: [&str; 6] = ["readme", "licen", "metadata", "citation", "manifest", "changelog"];
const DOCUMENTS: [&str; 9] = [".pdf", ".md", ".html", ".htm", ".xml", ".json", ".doc", ".docx", ".jpg"];

/// Memory is taken as the bytes come, whatever a header claims.
fn unpacked(mut source: impl Read, most: u64, format: &str) -> Result<Vec<u8>> {
    const STEP: u64 = 1 << 16;
    let mut bytes = Vec::new();
    while (bytes.len() as u64) < most {
        memory::grow(&mut bytes, 2 * STEP as usize)?;
        if source.by_ref().take(STEP).read_to_end(&mut bytes).map_err(|cause| damaged(format, cause))? == 0 {
            break;
        }
    }
    if bytes.len() as u64 >= MOST_UNPACKED_BYTES {
        return Err(Problem::new(
            ProblemKind::OverLimit,
            format!("the {format} file unpacks to over 4 GiB, the limit"),
            "unpack it first",
        ));
    }
    Ok(bytes)
}

/// What an archive holds.
pub(super) enum Contents {
    /// With its name.
    File(Vec<u8>, String),
    Arrays(Box<Table>),
    Workbook,
}

pub(super) fn gunzipped(bytes: &[u8]) -> Result<Vec<u8>> {
    unpacked(flate2::bufread::MultiGzDecoder::new(bytes), MOST_UNPACKED_BYTES, "gzip")
}

pub(super) fn unzipped(bytes: &[u8], options: &Reading) -> Result<Contents> {
    let failure = |cause: zip::result::ZipError| match cause {
        cause if ["supported", "Password"].iter().any(|word| format!("{cause}").contains(word)) => {
            Problem::new(
                ProblemKind::Unsupported,
                format!("the zip archive cannot be read: {cause}"),
                "unpack it first",
            )
        }
        cause => damaged("zip", cause),
    };
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(failure)?;
    if archive.index_for_name("[Content_Types].xml").is_some() {
        return Ok(Contents::Workbook);
    }
    if archive.index_for_name("mimetype").is_some() {
        return Err(Problem::new(
            ProblemKind::Unsupported,
            "this is an OpenDocument file, which cannot be read",
            "save it as .xlsx or CSV",
        ));
    }
    check_columns(archive.len())?;
    let mut files = Vec::new();
    for index in 0..archive.len() {
        let name =
            String::from_utf8_lossy(archive.by_index_raw(index).map_err(failure)?.name_raw()).into_owned();
        let is_hidden = name.split('/').any(|part| {
            part.is_empty() || part.starts_with("._") || [".DS_Store", "__MACOSX"].contains(&part)
        });
        files.extend((!is_hidden).then_some((index, name)));
    }
    let archive = RefCell::new(archive);
    let contents = |index: usize, most: u64| {
        unpacked(archive.borrow_mut().by_index(index).map_err(failure)?, most, "zip")
    };
    if options.sheet.is_none() && !files.is_empty() && files.iter().all(|file| file.1.ends_with(".npy")) {
        let mut all = Vec::new();
        for (index, name) in &files {
            let (name, contents) = (name.trim_end_matches(".npy"), &contents);
            match Header::of(&contents(*index, HEAD)?) {
                Ok(header) => all.extend(
                    header.variables(name, move || contents(*index, MOST_UNPACKED_BYTES).map(Into::into)),
                ),
                Err(error) => all.push(Variable::unusable(name.into(), error.after("cannot be read: "))),
            }
            check_columns(all.len())?;
        }
        return Ok(Contents::Arrays(Box::new(Table {
            format: Some("NumPy archive".into()),
            ..variables::table(&all, "variable", options)?
        })));
    }
    let (index, name) = chosen(&files, options)?;
    Ok(Contents::File(contents(*index, MOST_UNPACKED_BYTES)?, name.clone()))
}

fn chosen<'a>(files: &'a [(usize, String)], options: &Reading) -> Result<&'a (usize, String)> {
    let leaf = |name: &str| name.rsplit('/').next().unwrap_or(name).to_lowercase();
    let is_note = |name: &str| {
        NOTES.iter().any(|note| leaf(name).starts_with(note))
            || DOCUMENTS.iter().any(|end| leaf(name).ends_with(end))
    };
    let is_wanted = |(number, (_, name)): &(usize, &(usize, String))| match &options.sheet {
        Some(word) if files.len() > 1 => {
            name == word || leaf(name) == word.to_lowercase() || word.parse() == Ok(*number)
        }
        _ => files.len() == 1 || !is_note(name),
    };
    let names = files.iter().take(20).map(|file| quoted(&file.1)).collect::<Vec<_>>().join(", ");
    match (1..).zip(files).filter(is_wanted).collect::<Vec<_>>()[..] {
        [(_, file)] => Ok(file),
        _ if files.is_empty() => Err(Problem::new(
            ProblemKind::Empty,
            "the zip archive is empty",
            "a signal needs at least one sample",
        )),
        _ => Err(Problem::new(
            ProblemKind::Ambiguous,
            format!("the zip archive holds {} files: {names}", files.len()),
            "choose one with `sheet=`",
        )),
    }
}
