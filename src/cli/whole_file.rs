//! An output file that appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// Written under another name in the same folder, and renamed by [`WholeFile::finish`].
pub struct WholeFile {
    path: PathBuf,
    writer: BufWriter<File>,
    /// None for a device, a pipe or a link, which a rename would replace.
    draft: Option<TempPath>,
}

fn naming(path: &Path, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("`{}`: {error}", path.display()))
}

impl WholeFile {
    pub fn create(path: &Path) -> io::Result<WholeFile> {
        let (file, draft) = WholeFile::open(path).map_err(|error| naming(path, error))?;
        Ok(WholeFile { path: path.to_owned(), writer: BufWriter::new(file), draft })
    }

    fn open(path: &Path) -> io::Result<(File, Option<TempPath>)> {
        if path.symlink_metadata().is_ok_and(|existing| !existing.is_file()) {
            return Ok((File::create(path)?, None));
        }
        let folder = path.parent().unwrap_or(path);
        let (file, draft) = tempfile::Builder::new().make_in(folder, |draft| File::create_new(draft))?.into_parts();
        Ok((file, Some(draft)))
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        self.draft.map_or(Ok(()), |draft| draft.persist(&self.path).map_err(|fault| naming(&self.path, fault.error)))
    }
}

impl Write for WholeFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| naming(&self.path, error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| naming(&self.path, error))
    }
}
