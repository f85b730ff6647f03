//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use super::placing::{self, PREFIX, in_temporary_folder, nameless_file};
use crate::error::unwritable;
use crate::{Problem, Result};

/// The temporary files that exist now, for a signal handler to remove.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A temporary file that takes its destination's place on [`commit_all`](Self::commit_all).
/// If it is dropped instead, it is removed, and the destination stays as it was.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("note.txt");
/// let mut file = if_io::StagedFile::create(&path, &[])?;
/// file.write(b"done")?;
/// assert!(!path.exists());
/// if_io::StagedFile::commit_all(vec![file])?;
/// assert!(path.exists());
/// # Ok::<(), if_io::Problem>(())
/// ```
#[derive(Debug)]
pub struct StagedFile {
    pub(super) file: File,
    /// As the caller spelled it.
    pub(super) path: PathBuf,
    way: Way,
}

/// How the contents reach the destination.
#[derive(Debug)]
enum Way {
    /// From a temporary name beside it.
    Rename(TempPath, PathBuf),
    /// By a copy into the old file, where a new one could not have its owner or its place.
    Rewrite(PathBuf),
    /// By a copy to the end of a pipe, a device or an open descriptor.
    Stream,
    StandardOutput,
}

impl StagedFile {
    /// Stages `path`, or standard output if it is `-`. A symbolic link is followed. A file that is
    /// replaced keeps its owner and permissions; a device or descriptor is written through.
    ///
    /// # Errors
    /// If `path` is one of `inputs` (where `-` is standard input) under any name, is part of the same WFDB record
    /// as one, or cannot be written.
    pub fn create(path: impl AsRef<Path>, inputs: &[&Path]) -> Result<Self> {
        let path = path.as_ref();
        let files = inputs.iter().map(PathBuf::from);
        #[cfg(feature = "wfdb")]
        let files = files.chain(inputs.iter().flat_map(|input| crate::read::files_of(input)));
        let inputs: Vec<PathBuf> = files.collect();
        let is_input = |input: &PathBuf| {
            let input =
                if input == "-" { same_file::Handle::stdin() } else { same_file::Handle::from_path(input) };
            input.is_ok_and(|input| same_file::Handle::from_path(path).is_ok_and(|output| input == output))
        };
        // Opening a named pipe to compare it would wait for its other end.
        if path.is_file() && inputs.iter().filter(|input| *input == "-" || input.is_file()).any(is_input) {
            return Err(Problem::misuse(
                format!("{} is an input and would be overwritten", path.display()),
                "choose another name",
            ));
        }
        Self::stage(path).map_err(unwritable(path))
    }

    fn stage(path: &Path) -> io::Result<Self> {
        let apart = |way: Way| Ok(Self { file: nameless_file()?, path: path.into(), way });
        let is_stdout =
            |handle: same_file::Handle| same_file::Handle::from_path(path).is_ok_and(|own| own == handle);
        if path == "-"
            || descriptor(path) == Some(1)
            || path.is_file() && same_file::Handle::stdout().is_ok_and(is_stdout)
        {
            return apart(Way::StandardOutput);
        }
        let existing = fs::metadata(path).ok();
        match &existing {
            Some(old) if old.is_dir() => return Err(io::Error::other("it is a folder; name a file")),
            Some(old) if !old.is_file() || descriptor(path).is_some() => return apart(Way::Stream),
            Some(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
            // A rename needs no right to the file itself, so that is asked for here.
            Some(_) => drop(File::options().write(true).open(path)?),
            None => {}
        }
        let (target, mut registry) = (resolve(path)?, unfinished());
        let create = |name: &Path| File::options().read(true).write(true).create_new(true).open(name);
        let made =
            tempfile::Builder::new().prefix(PREFIX).make_in(target.parent().unwrap_or(&target), create);
        let made = made.and_then(|made| {
            existing.iter().try_for_each(|old| placing::take_after(made.as_file(), old)).map(|()| made)
        });
        let (file, name) = match made {
            Err(error) if existing.is_some() && error.kind() == io::ErrorKind::PermissionDenied => {
                return apart(Way::Rewrite(target));
            }
            made => made?.into_parts(),
        };
        registry.push(name.to_path_buf());
        Ok(Self { file, path: path.into(), way: Way::Rename(name, target) })
    }

    /// For a write to the staged contents.
    pub(super) fn failure(&self, cause: io::Error) -> Problem {
        let is_apart = !matches!(self.way, Way::Rename(..)) && cause.kind() != io::ErrorKind::Other;
        unwritable(&self.path)(if is_apart { in_temporary_folder(cause) } else { cause })
    }

    /// Where the file will be, with links resolved; `-` for standard output under any name.
    pub fn destination(&self) -> &Path {
        match &self.way {
            Way::Rename(_, target) | Way::Rewrite(target) => target,
            Way::Stream => &self.path,
            Way::StandardOutput => Path::new("-"),
        }
    }

    /// Refuses to replace a file that iterfilt did not write, as far as that can be told.
    ///
    /// # Errors
    /// If there is one.
    pub fn sparing_others(self) -> std::result::Result<Self, Problem> {
        match &self.way {
            Way::Rename(_, target) | Way::Rewrite(target) if !super::own::may_be_replaced(target) => {
                let fault = format!("{} is there, and is no output of iterfilt", self.path.display());
                let remedy = "choose another name, or to replace it add `force=true`";
                Err(Problem::misuse(fault, remedy))
            }
            _ => Ok(self),
        }
    }

    /// Appends `bytes`.
    ///
    /// # Errors
    /// If the disk is full, say.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|cause| self.failure(cause))
    }

    /// Flushes every file to disk, and only then moves them into place. If one cannot be moved, those
    /// before it are put back. A pipe that its reader has closed is not an error.
    ///
    /// # Errors
    /// If a file cannot be flushed, copied or renamed.
    pub fn commit_all(mut files: Vec<Self>) -> Result<()> {
        for staged in &mut files {
            let flushed = match staged.way {
                Way::Rename(..) => placing::flush_to_disk(&staged.file),
                Way::Rewrite(_) => Ok(()),
                Way::Stream | Way::StandardOutput => staged.copy_to_stream(),
            };
            flushed.map_err(unwritable(&staged.path))?;
        }
        let (mut registry, mut undos) = (unfinished(), Vec::new());
        let outcome = files.iter_mut().try_for_each(|staged| {
            let placed = match std::mem::replace(&mut staged.way, Way::Stream) {
                Way::Rename(name, target) => {
                    registry.retain(|other| *other != *name);
                    placing::rename(name, target, &mut undos)
                }
                Way::Rewrite(target) => placing::rewrite(&staged.file, &target, &mut undos),
                Way::Stream | Way::StandardOutput => Ok(()),
            };
            placed.map_err(unwritable(&staged.path))
        });
        undos.into_iter().rev().filter(|_| outcome.is_err()).for_each(placing::Undo::apply);
        outcome
    }

    /// Removes every staged file of this process, then calls `exit` while no other can be created
    /// or committed. For a thread that handles Ctrl-C.
    pub fn discard_all_and(exit: impl FnOnce()) {
        let registry = unfinished();
        registry.iter().for_each(|name| drop(fs::remove_file(name)));
        exit();
    }

    /// A nameless file on the same disk.
    pub(super) fn scratch_file(&self) -> Result<File> {
        let folder = if let Way::Rename(_, target) = &self.way { target.parent() } else { None };
        folder.map_or_else(nameless_file, tempfile::tempfile_in).map_err(unwritable(&self.path))
    }

    fn copy_to_stream(&mut self) -> io::Result<()> {
        self.file.rewind()?;
        let mut stream: Box<dyn Write> = match self.way {
            Way::StandardOutput => Box::new(io::stdout()),
            _ if descriptor(&self.path) == Some(2) => Box::new(io::stderr()),
            _ => Box::new(File::options().append(true).open(&self.path)?),
        };
        match io::copy(&mut self.file, &mut stream).and_then(|_| stream.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            outcome => outcome,
        }
    }
}

impl Drop for StagedFile {
    fn drop(&mut self) {
        if let Way::Rename(name, _) = std::mem::replace(&mut self.way, Way::Stream) {
            let mut registry = unfinished();
            registry.retain(|other| *other != *name);
            drop(name);
        }
    }
}

const MOST_LINKS: usize = 40;

/// The number of the open descriptor that a path such as `/dev/stdout` or `/dev/fd/3` stands for.
pub(super) fn descriptor(path: &Path) -> Option<u32> {
    let linked = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(std::path::absolute(path).ok(), linked).take(MOST_LINKS).find_map(|path| {
        let folder = path.parent()?.canonicalize().ok()?;
        let is_listing =
            folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd");
        path.file_name()?.to_str()?.parse().ok().filter(|_| is_listing)
    })
}

/// The absolute path behind any links, of a file that need not exist.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let (folder, name) =
            path.parent().zip(path.file_name()).ok_or_else(|| io::Error::other("it does not name a file"))?;
        let folder = folder
            .canonicalize()
            .map_err(|error| io::Error::new(error.kind(), format!("its folder: {error}")))?;
        match fs::read_link(folder.join(name)) {
            Ok(link) => path = folder.join(link),
            Err(_) => return Ok(folder.join(name)),
        }
    }
    Err(io::Error::other("it is a loop of links"))
}
