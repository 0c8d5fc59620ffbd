//! Text from the bytes of a file, however an editor saved it.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

pub(super) struct Decoded {
    /// With `\n` line ends and no byte-order mark.
    pub text: String,
    /// The code page, if it had to be guessed.
    pub guess: Option<&'static str>,
}

/// The error is the first line that is not text.
pub(super) fn decode(bytes: &[u8]) -> Result<Decoded, usize> {
    let unicode = Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| match bytes {
        [0, 1..=255, ..] => Some(UTF_16BE),
        [1..=255, 0, ..] => Some(UTF_16LE),
        _ => is_meant_as_utf8(bytes).then_some(UTF_8),
    });
    let encoding = unicode.unwrap_or_else(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        detector.guess(None, Utf8Detection::Deny)
    });
    let (text, _, malformed) = encoding.decode(bytes);
    if let Some((before, _)) = text.split_once(|c| c == '\0' || malformed && c == char::REPLACEMENT_CHARACTER)
    {
        return Err(before.matches('\n').count() + 1);
    }
    Ok(Decoded {
        text: text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"),
        guess: unicode.is_none().then(|| encoding.name()),
    })
}

/// A stray byte in UTF-8 must be reported. Read as a code page, it would garble every other accent in the file.
fn is_meant_as_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    valid >= 3 * invalid
}
