//! From a source to its bytes: decompression, and the limits on size.

use crate::support::error::{Error, ErrorKind, Result, fail};
use crate::support::limits::{MAX_FILE_BYTES, MAX_LINE_BYTES};
use crate::support::memory;
use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, Read};
use std::ops::Range;

/// Bytes read at a time: enough to hide the cost of a call, and within the second-level cache.
const BLOCK: usize = 1 << 16;
/// An archive's contents are kept as they come while they are below this size...
const PLAUSIBLE_BYTES: u64 = 16 << 20;
/// ...plus this many times the archive so far. Model files seldom pack tighter, and those that do
/// only take a second pass.
const PLAUSIBLE_RATIO: u64 = 100;

/// Where a tar archive says what it is, after fields that are padded with zeros.
const TAR_MARK: Range<usize> = 257..262;

#[derive(Clone, Copy)]
enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Compression {
    /// From a file's first bytes.
    fn of(head: &[u8]) -> Result<Option<Self>> {
        Ok(Some(match head {
            [0x1f, 0x8b, ..] => Self::Gzip,
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Self::Bzip2,
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Self::Xz,
            // A frame, or a skippable frame such as pzstd begins with.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Self::Zstd,
            _ => return refuse_other_formats(head).map(|()| None),
        }))
    }

    /// Each takes several streams one after another, as parallel compressors write them.
    fn decoder<'a>(self, source: impl Read + 'a) -> Box<dyn Read + 'a> {
        let source = BufReader::new(source);
        match self {
            Self::Gzip => Box::new(Members(Some(GzDecoder::new(source)))),
            Self::Bzip2 => Box::new(Members(Some(BzDecoder::new(source)))),
            Self::Xz => Box::new(lzma_rust2::XzReader::new(source, true)),
            Self::Zstd => Box::new(Zstd { source, frame: FrameDecoder::new() }),
        }
    }
}

/// Fails, with the format's name, if these are the first bytes of an archive that is not read.
fn refuse_other_formats(head: &[u8]) -> Result<()> {
    let format = match head {
        [b'P', b'K', 3, 4, ..] => "a zip archive",
        [b'7', b'z', 0xbc, 0xaf, ..] => "a 7z archive",
        [b'R', b'a', b'r', b'!', 0x1a, ..] => "a rar archive",
        [0x5d, 0, 0, ..] => "compressed with lzma",
        [b'L', b'Z', b'I', b'P', 1, ..] => "compressed with lzip",
        // A frame, and one of the legacy format.
        [0x04, 0x22, 0x4d, 0x18, ..] | [0x02, 0x21, 0x4c, 0x18, ..] => "compressed with lz4",
        [0x1f, 0x9d, ..] => "compressed with Unix compress (.Z)",
        _ if head.get(TAR_MARK) == Some(b"ustar") && head[..TAR_MARK.start].contains(&0) => "a tar archive",
        _ => return Ok(()),
    };
    fail!(Format, "is {format}; unpack it first, since only gzip, bzip2, xz and zstd of one model are read")
}

/// Everything that `source` holds, decompressed.
pub(super) fn unpack(source: impl Read) -> Result<Vec<u8>> {
    let bytes = unpack_within(source, MAX_FILE_BYTES)?;
    if Compression::of(&bytes)?.is_some() {
        fail!(Format, "is compressed twice; unpack it once first");
    }
    Ok(bytes)
}

fn unpack_within(mut source: impl Read, limit: u64) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    source.by_ref().take(5).read_to_end(&mut head).map_err(unreadable)?;
    let source = head.chain(source);
    let Some(compression) = Compression::of(&head)? else {
        return Ok(drain(source, limit, unreadable, |_| true)?.unwrap_or_default());
    };
    // A small archive can hold gigabytes. One that unpacks implausibly far is first only measured, so
    // that it is refused without taking that memory.
    let archive = RefCell::new(Vec::new());
    let plausible = |size: u64| size <= PLAUSIBLE_BYTES + PLAUSIBLE_RATIO * archive.borrow().len() as u64;
    let first = compression.decoder(Recorder { source, record: &archive });
    match drain(first, limit, damaged, plausible)? {
        Some(bytes) => Ok(bytes),
        None => {
            Ok(drain(compression.decoder(&archive.borrow()[..]), limit, damaged, |_| true)?
                .unwrap_or_default())
        }
    }
}

fn unreadable(error: io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot be read: {error}"))
}

/// A decoder's error, which may be one of ours that it passes on.
fn damaged(error: io::Error) -> Error {
    match error.downcast::<Error>() {
        Ok(ours) => ours,
        Err(error) if error.kind() == io::ErrorKind::OutOfMemory => {
            Error::new(ErrorKind::OutOfMemory, "unpacking it needs more than this process can allocate")
        }
        Err(error) => Error::new(ErrorKind::Format, format!("is damaged or cut short: {error}")),
    }
}

/// Reads to the end. Gives the bytes, unless `keep` was false for the size at some point.
fn drain(
    mut reader: impl Read,
    limit: u64,
    explain: fn(io::Error) -> Error,
    keep: impl Fn(u64) -> bool,
) -> Result<Option<Vec<u8>>> {
    let (mut kept, mut buffer) = (Some(Vec::new()), vec![0; BLOCK]);
    let (mut size, mut line_length, mut line) = (0, 0, 1);
    loop {
        let block = match reader.read(&mut buffer) {
            Ok(0) => return Ok(kept),
            Ok(len) => &buffer[..len],
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => return Err(explain(error)),
        };
        size += block.len() as u64;
        if size > limit {
            fail!(TooLarge, "is larger than the limit of {limit} bytes, once decompressed");
        }
        let is_line_end = |&byte: &u8| byte == b'\n' || byte == b'\r';
        line_length += block.iter().position(is_line_end).unwrap_or(block.len());
        if line_length > MAX_LINE_BYTES {
            fail!(TooLarge, "line {line}: is longer than the limit of {MAX_LINE_BYTES} bytes");
        }
        line_length = block.iter().rev().position(is_line_end).unwrap_or(line_length);
        // Sums of single bytes are quick, and cannot overflow in a run this short.
        let newlines =
            |run: &[u8]| run.iter().fold(0u8, |sum, &byte| sum.wrapping_add(u8::from(byte == b'\n')));
        line += block.chunks(192).map(|run| u64::from(newlines(run))).sum::<u64>();
        kept = kept.filter(|_| keep(size));
        if let Some(bytes) = &mut kept {
            memory::reserve(bytes, block.len(), "reading it")?;
            bytes.extend_from_slice(block);
        }
    }
}

/// Keeps a copy of what is read, since a pipe cannot be read twice.
struct Recorder<'a, R> {
    source: R,
    record: &'a RefCell<Vec<u8>>,
}

impl<R: Read> Read for Recorder<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => io::Error::other(unreadable(error)),
        })?;
        let mut record = self.record.borrow_mut();
        if (record.len() + len) as u64 > MAX_FILE_BYTES {
            let message = format!("is larger than the limit of {MAX_FILE_BYTES} bytes");
            return Err(io::Error::other(Error::new(ErrorKind::TooLarge, message)));
        }
        memory::reserve(&mut record, len, "reading it").map_err(io::Error::other)?;
        record.extend_from_slice(&buffer[..len]);
        Ok(len)
    }
}

/// Passes over zeros, with which tapes and some transfers pad a file. Says whether anything else follows.
fn has_more(source: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let block = source.fill_buf()?;
        match block.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!block.is_empty()),
            zeros => source.consume(zeros),
        }
    }
}

/// The decoder of one gzip member or bzip2 stream.
trait Member: Read {
    fn source(&mut self) -> &mut impl BufRead;
    /// The decoder of the one that follows.
    fn next(self) -> Self;
}

impl<R: BufRead> Member for GzDecoder<R> {
    fn source(&mut self) -> &mut impl BufRead {
        self.get_mut()
    }

    fn next(self) -> Self {
        Self::new(self.into_inner())
    }
}

impl<R: BufRead> Member for BzDecoder<R> {
    fn source(&mut self) -> &mut impl BufRead {
        self.get_mut()
    }

    fn next(self) -> Self {
        Self::new(self.into_inner())
    }
}

/// Every member of a file. The crates' own readers of several members take padding for damage.
struct Members<M>(Option<M>);

impl<M: Member> Read for Members<M> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            match member.read(buffer)? {
                0 if has_more(member.source())? => self.0 = self.0.take().map(M::next),
                len => return Ok(len),
            }
        }
        Ok(0)
    }
}

/// Every frame of a zstd file, each with its checksum verified. `ruzstd`'s own reader does neither.
struct Zstd<R> {
    source: R,
    frame: FrameDecoder,
}

impl<R: BufRead> Zstd<R> {
    fn begin_frame(&mut self) -> io::Result<()> {
        // The decoder cannot fail cleanly, and its ring buffer may come to twice the largest window.
        let window = self.frame.max_window_size() as usize;
        let affordable = |window: &usize| memory::require_address_space(3 * window, "").is_ok();
        let window = std::iter::successors(Some(window), |window| Some(window / 2)).find(affordable);
        self.frame.set_max_window_size(window.unwrap_or(0) as u64);
        match self.frame.reset(&mut self.source) {
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length, ..
            })) => {
                let skipped = io::copy(&mut self.source.by_ref().take(length.into()), &mut io::sink())?;
                if skipped == u64::from(length) { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
            }
            Err(FrameDecoderError::WindowSizeTooBig { requested, .. }) => {
                let most = self.frame.max_window_size();
                let message =
                    format!("has a zstd window of {requested} bytes, above the {most} that can be had");
                Err(io::Error::other(Error::new(ErrorKind::TooLarge, message)))
            }
            outcome => outcome.map_err(io::Error::other),
        }
    }
}

impl<R: BufRead> Read for Zstd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.frame.can_collect() == 0 {
            if !self.frame.is_finished() {
                let one_block = BlockDecodingStrategy::UptoBlocks(1);
                self.frame.decode_blocks(&mut self.source, one_block).map_err(io::Error::other)?;
            } else if self
                .frame
                .get_checksum_from_data()
                .is_some_and(|sum| Some(sum) != self.frame.get_calculated_checksum())
            {
                return Err(io::Error::other("its checksum is wrong"));
            } else if !has_more(&mut self.source)? {
                return Ok(0);
            } else {
                self.begin_frame()?;
            }
        }
        self.frame.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    #[test]
    fn endless_input_is_refused() {
        let refusal = |byte: u8, limit: u64| unpack_within(io::repeat(byte), limit).unwrap_err().to_string();
        assert!(refusal(b'\n', 1 << 20).contains("larger than the limit"));
        assert!(refusal(b'x', MAX_FILE_BYTES).starts_with("line 1: is longer"));
    }

    #[test]
    fn an_archive_that_packs_implausibly_well_is_still_read_whole() {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
        encoder.write_all(&b"*\n".repeat(1 << 19)).unwrap();
        let archive = encoder.finish().unwrap().repeat(40);
        assert!(PLAUSIBLE_BYTES + PLAUSIBLE_RATIO * (archive.len() as u64) < 40 << 20);
        assert!(unpack(&archive[..]).unwrap() == b"*\n".repeat(40 << 19));
        assert_eq!(unpack_within(&archive[..], 39 << 20).unwrap_err().kind(), ErrorKind::TooLarge);
    }
}
