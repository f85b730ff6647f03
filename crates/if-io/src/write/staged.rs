//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::{Error, Result};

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
/// # Ok::<(), if_io::Error>(())
/// ```
#[derive(Debug)]
pub struct StagedFile {
    pub(super) file: File,
    /// As the caller spelled it.
    pub(super) path: PathBuf,
    /// The temporary name and the final one; `None` for a pipe or device, which gets a copy.
    rename: Option<(TempPath, PathBuf)>,
}

impl StagedFile {
    /// Stages `path`, or standard output if it is `-`. A symbolic link is followed.
    ///
    /// # Errors
    /// If `path` is one of `inputs` (where `-` is standard input) under any name, or cannot be written.
    pub fn create(path: impl AsRef<Path>, inputs: &[&Path]) -> Result<Self> {
        let path = path.as_ref();
        let is_input = |input: &&Path| {
            let input =
                if *input == "-" { same_file::Handle::stdin() } else { same_file::Handle::from_path(input) };
            input.is_ok_and(|input| same_file::Handle::from_path(path).is_ok_and(|output| input == output))
        };
        // Opening a named pipe to compare it would wait for its other end.
        if path.is_file() && inputs.iter().filter(|input| **input == "-" || input.is_file()).any(is_input) {
            return Err(Error::Usage(format!(
                "{} is an input and would be overwritten; choose another name",
                path.display()
            )));
        }
        Self::stage(path).map_err(Error::writing(path))
    }

    fn stage(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        match &existing {
            Some(old) if old.is_dir() && path != "-" => {
                return Err(io::Error::other("it is a folder; name a file"));
            }
            Some(old) if old.permissions().readonly() && path != "-" => {
                return Err(io::Error::other("it is read-only"));
            }
            _ if path == "-" || existing.as_ref().is_some_and(|old| !old.is_file()) => {
                return Ok(Self { file: tempfile::tempfile()?, path: path.into(), rename: None });
            }
            _ => {}
        }
        let target = resolve(path)?;
        let mut registry = unfinished();
        let (file, name) = tempfile::Builder::new()
            .prefix(".iterfilt-")
            .make_in(target.parent().unwrap_or(&target), |name| {
                File::options().read(true).write(true).create_new(true).open(name)
            })?
            .into_parts();
        existing.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        registry.push(name.to_path_buf());
        Ok(Self { file, path: path.into(), rename: Some((name, target)) })
    }

    /// Where the file will be, with links resolved.
    pub fn destination(&self) -> &Path {
        self.rename.as_ref().map_or(&self.path, |(_, target)| target)
    }

    /// Appends `bytes`.
    ///
    /// # Errors
    /// If the disk is full, say.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(Error::writing(&self.path))
    }

    /// Flushes every file to disk, and only then moves them into place. A pipe that its reader has
    /// closed is not an error.
    ///
    /// # Errors
    /// If a file cannot be flushed, copied or renamed.
    pub fn commit_all(mut files: Vec<Self>) -> Result<()> {
        for staged in &mut files {
            let flushed =
                if staged.rename.is_some() { staged.file.sync_data() } else { staged.copy_to_stream() };
            flushed.map_err(Error::writing(&staged.path))?;
        }
        let mut registry = unfinished();
        files.iter_mut().try_for_each(|staged| {
            let Some((name, target)) = staged.rename.take() else { return Ok(()) };
            registry.retain(|other| *other != *name);
            name.persist(target).map_err(|failure| Error::writing(&staged.path)(failure.error))
        })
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
        let folder = self.rename.as_ref().and_then(|(_, target)| target.parent());
        folder.map_or_else(tempfile::tempfile, tempfile::tempfile_in).map_err(Error::writing(&self.path))
    }

    fn copy_to_stream(&mut self) -> io::Result<()> {
        self.file.rewind()?;
        let mut stream: Box<dyn Write> = if self.path == *"-" {
            Box::new(io::stdout())
        } else {
            Box::new(File::options().write(true).open(&self.path)?)
        };
        match io::copy(&mut self.file, &mut stream).and_then(|_| stream.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            outcome => outcome,
        }
    }
}

impl Drop for StagedFile {
    fn drop(&mut self) {
        if let Some((name, _)) = self.rename.take() {
            let mut registry = unfinished();
            registry.retain(|other| *other != *name);
            drop(name);
        }
    }
}

/// The absolute path behind any links, of a file that need not exist.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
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
