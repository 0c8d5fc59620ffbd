//! Finds out how a file's text is encoded, and streams it as UTF-8.

use std::io::{BufRead, BufReader, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{Opener, unreadable};
use crate::error::{Error, Result};

/// How much of a file tells its form, and how much of its text beyond ASCII tells its code page.
const SAMPLE: u64 = 256 << 10;

pub(super) struct Text {
    opener: Opener,
    encoding: &'static Encoding,
    guessed: bool,
}

impl Text {
    pub fn open(opener: Opener, label: Option<&str>) -> Result<Self> {
        let mut start = Vec::new();
        opener().and_then(|file| file.take(1_024).read_to_end(&mut start)).map_err(unreadable)?;
        let named = label.map(|label| {
            Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
                Error::bad_input(format!(
                    "`{label}` is not an encoding; use one such as utf-8 or windows-1252"
                ))
            })
        });
        let known = Encoding::for_bom(&start).map(|(encoding, _)| encoding).or(named.transpose()?);
        let (encoding, guessed) = match known.or_else(|| unmarked_utf16(&start)) {
            Some(encoding) => (encoding, false),
            None => code_page(&opener)?.map_or((UTF_8, false), |encoding| (encoding, true)),
        };
        let text = Self { opener, encoding, guessed };
        if text.start()?.trim_end_matches('\0').contains('\0') {
            return Err(Error::bad_input(
                "it is not text in UTF-8, UTF-16 or a code page; save it as CSV or xlsx",
            ));
        }
        Ok(text)
    }

    /// Without its byte-order mark. Bytes that are wrong in a UTF-8 file stay wrong, for the reader to refuse.
    pub fn reader(&self) -> Result<Box<dyn BufRead + Send>> {
        let file = (self.opener)().map_err(unreadable)?;
        let mut builder = DecodeReaderBytesBuilder::new();
        builder.encoding(Some(self.encoding).filter(|encoding| *encoding != UTF_8));
        let decoded = builder.utf8_passthru(true).strip_bom(true).build(file);
        Ok(Box::new(BufReader::with_capacity(64 << 10, decoded)))
    }

    pub fn start(&self) -> Result<String> {
        let mut bytes = Vec::new();
        self.reader()?.take(SAMPLE).read_to_end(&mut bytes).map_err(unreadable)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    pub fn whole(&self) -> Result<String> {
        std::io::read_to_string(self.reader()?).map_err(unreadable)
    }

    pub fn note(&self) -> Option<String> {
        let name = self.encoding.name();
        self.guessed.then(|| format!("it is not UTF-8, and is read as {name}; --encoding names another"))
    }
}

/// Delimiters and line ends are ASCII, so UTF-16 has zeros, nearly all at odd or at even offsets.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |from| start.iter().skip(from).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    (even.max(odd) > start.len() / 16).then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

/// None if the whole file is UTF-8: its first accent may be on its last line.
fn code_page(opener: &Opener) -> Result<Option<&'static Encoding>> {
    let mut file = BufReader::new(opener().map_err(unreadable)?);
    let (mut line, mut sample) = (Vec::new(), Vec::new());
    let (mut number, mut valid, mut invalid, mut first_invalid) = (0_u64, 0, 0, None);
    // A line too long to be a row is cut, and the reader refuses it later.
    while file.by_ref().take(64 << 20).read_until(b'\n', &mut line).map_err(unreadable)? > 0 {
        number += 1;
        if !line.is_ascii() {
            for chunk in line.utf8_chunks() {
                valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
                invalid += chunk.invalid().len();
            }
            first_invalid = first_invalid.or((invalid > 0).then_some(number));
            sample.extend(line.iter().take((SAMPLE as usize).saturating_sub(sample.len())));
        }
        line.clear();
    }
    let Some(first_invalid) = first_invalid else { return Ok(None) };
    // Text in a code page is hardly ever valid UTF-8 by chance.
    if valid >= invalid {
        let message = format!("it mixes encodings: line {first_invalid} is not UTF-8, and other text is");
        return Err(Error::bad_input(format!("{message}; save it again as UTF-8, or pass --encoding")));
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    Ok(Some(detector.guess(None, Utf8Detection::Deny)))
}
