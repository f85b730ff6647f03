//! Puts a finished file in its destination's place, in a way that can be undone.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

pub(super) const PREFIX: &str = ".iterfilt-";

/// How to get the old state back.
pub(super) enum Undo {
    Remove(PathBuf),
    /// The old file under another name, which goes when this is dropped.
    Rename(TempPath, PathBuf),
    /// The destination, and a copy of what it held.
    Rewrite(File, File),
}

impl Undo {
    /// Nothing more can be done about a failure, but the old file is then not removed.
    pub fn apply(self) {
        match self {
            Self::Remove(target) => drop(fs::remove_file(target)),
            Self::Rename(old, target) => drop(old.persist(target).map_err(|failure| failure.path.keep())),
            Self::Rewrite(target, old) => drop(overwrite(&target, &old)),
        }
    }
}

/// Renames `name` to `target`.
pub(super) fn rename(name: TempPath, target: PathBuf, undos: &mut Vec<Undo>) -> io::Result<()> {
    if fs::symlink_metadata(&target).is_ok_and(|old| old.is_file()) {
        // With a second link, the destination is never absent. Some file systems have no links.
        let keep = |old: &Path| match fs::hard_link(&target, old) {
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => fs::rename(&target, old),
            outcome => outcome,
        };
        let old =
            tempfile::Builder::new().prefix(PREFIX).make_in(target.parent().unwrap_or(&target), keep)?;
        undos.push(Undo::Rename(old.into_temp_path(), target.clone()));
        let outcome = name.persist(&target).map_err(|failure| failure.error);
        // Renaming one link to another of the same file would leave both.
        undos.pop_if(|_| outcome.is_err() && target.exists());
        return outcome;
    }
    name.persist(&target)?;
    undos.push(Undo::Remove(target));
    Ok(())
}

/// Copies `source` into the file at `target`, which so keeps its owner.
pub(super) fn rewrite(source: &File, target: &Path, undos: &mut Vec<Undo>) -> io::Result<()> {
    let (destination, old) = (File::options().read(true).write(true).open(target)?, nameless_file()?);
    overwrite(&old, &destination)?;
    undos.push(Undo::Rewrite(destination.try_clone()?, old));
    overwrite(&destination, source)?;
    flush_to_disk(&destination)
}

/// As far as the file system can. On macOS a network share refuses the request itself, which has lost nothing.
///
/// # Errors
/// If what was written has been lost.
pub fn flush_to_disk(file: &File) -> io::Result<()> {
    /// `ENOTTY` and macOS's `ENOTSUP`, for which Rust has no kind.
    const NOT_OFFERED: [i32; 2] = [25, 45];
    file.sync_data().or_else(|error| {
        let is_not_offered = matches!(error.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput)
            || cfg!(unix) && error.raw_os_error().is_some_and(|code| NOT_OFFERED.contains(&code));
        if is_not_offered { Ok(()) } else { Err(error) }
    })
}

fn overwrite(mut target: &File, mut source: &File) -> io::Result<()> {
    source.rewind()?;
    target.rewind()?;
    let length = io::copy(&mut source, &mut target)?;
    target.set_len(length)
}

/// In the system's temporary folder.
pub(super) fn nameless_file() -> io::Result<File> {
    tempfile::tempfile().map_err(in_temporary_folder)
}

pub(super) fn in_temporary_folder(error: io::Error) -> io::Error {
    let folder = std::env::temp_dir();
    io::Error::new(
        error.kind(),
        format!("the temporary folder {}: {error}; set TMPDIR to another", folder.display()),
    )
}

/// Gives `new` the owner, the group and the permissions of `old`, or says that it cannot.
pub(super) fn take_after(new: &File, old: &fs::Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let own = new.metadata()?;
        if (own.uid(), own.gid()) != (old.uid(), old.gid()) {
            fchown(new, Some(old.uid()), Some(old.gid()))?;
        }
    }
    new.set_permissions(old.permissions())
}
