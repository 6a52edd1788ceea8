//! An output file that appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

/// Written to a file without a name, of which nothing is left however the process ends, until [`WholeFile::finish`].
pub struct WholeFile {
    path: PathBuf,
    writer: BufWriter<File>,
    /// False for a device, a pipe or a link, which a rename would replace. That is written to at once.
    is_draft: bool,
}

fn naming(path: &Path, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("`{}`: {error}", path.display()))
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl WholeFile {
    pub fn create(path: &Path) -> io::Result<WholeFile> {
        let is_draft = !path.symlink_metadata().is_ok_and(|existing| !existing.is_file());
        let file = if is_draft { tempfile::tempfile_in(folder(path)) } else { File::create(path) };
        let writer = BufWriter::new(file.map_err(|error| naming(path, error))?);
        Ok(WholeFile { path: path.to_owned(), writer, is_draft })
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        if self.is_draft { self.publish().map_err(|error| naming(&self.path, error)) } else { Ok(()) }
    }

    fn publish(&mut self) -> io::Result<()> {
        let mut copy = tempfile::Builder::new().make_in(folder(&self.path), |name| File::create_new(name))?;
        self.writer.get_mut().rewind()?;
        io::copy(self.writer.get_mut(), copy.as_file_mut())?;
        copy.persist(&self.path).map(drop).map_err(|fault| fault.error)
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
