//! Text from the bytes of a file, however an editor saved it.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

pub(super) struct Decoded {
    /// With `\n` line ends and no byte-order mark.
    pub text: String,
    /// The code page, if it had to be guessed.
    pub guess: Option<&'static str>,
}

/// None if the bytes are not text.
pub(super) fn decode(bytes: &[u8]) -> Option<Decoded> {
    let unicode = Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| match bytes {
        [0, 1..=255, ..] => Some(UTF_16BE),
        [1..=255, 0, ..] => Some(UTF_16LE),
        _ => std::str::from_utf8(bytes).is_ok().then_some(UTF_8),
    });
    let encoding = unicode.unwrap_or_else(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        detector.guess(None, Utf8Detection::Deny)
    });
    let (text, _, malformed) = encoding.decode(bytes);
    (!malformed && !text.contains('\0')).then(|| Decoded {
        text: text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"),
        guess: unicode.is_none().then(|| encoding.name()),
    })
}
