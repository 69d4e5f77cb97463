//! The same model, however an editor saved it.

use crate::{numbers, read, samples};
use std::io::Write;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_saved_form_reads_alike() {
    for text in samples() {
        let marked = format!("\u{feff}{text}");
        let (first, second) = text.as_bytes().split_at(text.len() / 2);
        let mut forms = vec![
            ("mark", marked.clone().into_bytes()),
            ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            ("UTF-16 unmarked", text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("UTF-32", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
            ("Latin-1", text.bytes().map(|byte| if byte == b'k' { 0xe9 } else { byte }).collect()),
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("blank lines", text.replace('\n', "  \n\n \t\n").into()),
            ("no final newline", text.trim_end().into()),
            ("Ctrl-Z", format!("{text}\x1a").into()),
            ("lower case", text.to_lowercase().into()),
            ("upper case", text.to_uppercase().into()),
            ("gzip in two members", [gzip(first), gzip(second)].concat()),
        ];
        if !text.contains("LOT A") {
            forms.push(("tabs", text.replace("  ", "\t").into()));
        }
        for (form, bytes) in forms {
            let problem = read(bytes).unwrap_or_else(|error| panic!("{form}: {error}\n{text}"));
            assert_eq!(numbers(&problem), numbers(&read(&text).unwrap()), "{form}");
        }
    }
}

#[test]
fn names_keep_their_letters() {
    for bytes in [
        &b"Min\n caf\xe9\nst\n gr\xf6\xdfe: caf\xe9 >= 1\nEnd"[..],
        "Min\n café\nst\n größe: café >= 1\nEnd".as_bytes(),
    ] {
        let problem = read(bytes).unwrap();
        assert_eq!((problem.col_name(0), problem.row_name(0)), (Some("café"), Some("größe")));
    }
    assert_eq!(read(b"Min\n \x80\x85\x9f\nEnd").unwrap().col_name(0), Some("€…Ÿ"));
}

#[test]
fn a_cut_or_endless_archive_is_refused() {
    let whole = gzip(samples()[0].as_bytes());
    assert!(read(&whole[..whole.len() - 9]).unwrap_err().to_string().contains("cut short"));
    let bomb = gzip(&[b'x'; 1 << 20]).repeat(100_000);
    assert_eq!(read(bomb).unwrap_err().kind(), qnipm::ErrorKind::TooLarge);
}

#[test]
fn zeros_after_an_archive_are_padding() {
    let files = ["bzip2-two-streams.mps.bz2", "zstd-two-frames.mps.zst"];
    let others = files.map(|file| std::fs::read(crate::case("other-tools").join(file)).unwrap());
    for whole in others.into_iter().chain([gzip(samples()[0].as_bytes())]) {
        for zeros in [1, 512, 100_000] {
            let padded = [&whole[..], &vec![0; zeros]].concat();
            assert_eq!(numbers(&read(&padded).unwrap()), numbers(&read(&whole).unwrap()));
            assert!(read([&padded[..], b"more"].concat()).unwrap_err().to_string().contains("damaged"));
        }
    }
}

#[test]
fn a_format_that_is_not_read_is_named() {
    let mut tar = vec![0; 10240];
    tar[..9].copy_from_slice(b"model.mps");
    tar[257..262].copy_from_slice(b"ustar");
    for (bytes, format) in [
        (gzip(&tar), "tar archive"),
        (tar, "tar archive"),
        (b"\x5d\0\0\x80\0\xff\xff".into(), "with lzma"),
        (b"\x04\x22\x4d\x18\x64\x40".into(), "with lz4"),
        (b"PK\x03\x04\x14\0".into(), "zip archive"),
        (gzip(&gzip(b"NAME")), "compressed twice"),
    ] {
        assert!(read(bytes).unwrap_err().to_string().contains(format), "{format}");
    }
    assert!(read(format!("*{:256}ustar\nROWS\nENDATA", "")).is_ok());
}
