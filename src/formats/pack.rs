//! Compresses a written file as its name says.

use ruzstd::encoding::{CompressionLevel, compress_to_vec};
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// The text in one zstd frame. The encoder looks back only 128 kB, so larger frames would gain nothing.
const ZSTD_FRAME: usize = 1 << 20;
/// The endings of archives and compressed formats that are not written.
const REFUSED: [&str; 14] =
    ["xz", "7z", "br", "lz", "lz4", "lzma", "lzo", "rar", "tar", "tbz2", "tgz", "txz", "tzst", "zip"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Packing {
    Plain,
    Gzip,
    Bzip2,
    Zstd,
}

impl Packing {
    /// What the ending of `path` asks for, or an error if that is not written.
    pub fn of(path: &Path) -> io::Result<Self> {
        let ending =
            |path: &Path| path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let packing = match ending(path).as_str() {
            "gz" => Self::Gzip,
            "bz2" => Self::Bzip2,
            "zst" => Self::Zstd,
            _ => Self::Plain,
        };
        let inner = if packing == Self::Plain { ending(path) } else { ending(&path.with_extension("")) };
        if REFUSED.contains(&inner.as_str()) {
            return Err(io::Error::other(format!(
                "its name asks for the .{inner} format, and only .gz, .bz2 and .zst are written"
            )));
        }
        Ok(packing)
    }

    pub fn write(
        self,
        out: &mut dyn Write,
        contents: &dyn Fn(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        match self {
            Self::Plain => filled(&mut *out, contents)?,
            Self::Gzip => {
                filled(flate2::write::GzEncoder::new(&mut *out, Default::default()), contents)?.finish()?
            }
            Self::Bzip2 => {
                filled(bzip2::write::BzEncoder::new(&mut *out, Default::default()), contents)?.finish()?
            }
            Self::Zstd => {
                let frames = BufWriter::with_capacity(ZSTD_FRAME, ZstdFrames(&mut *out));
                filled(frames, contents)?.into_inner()?.0
            }
        }
        .flush()
    }
}

fn filled<W: Write>(out: W, contents: &dyn Fn(&mut dyn Write) -> io::Result<()>) -> io::Result<W> {
    let mut buffered = BufWriter::new(out);
    contents(&mut buffered)?;
    Ok(buffered.into_inner()?)
}

/// Makes a frame of each write. `ruzstd`'s own stream cannot be written to, and panics on a full disk.
struct ZstdFrames<W>(W);

impl<W: Write> Write for ZstdFrames<W> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        self.0.write_all(&compress_to_vec(text, CompressionLevel::Fastest)).map(|()| text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
