//! Joins a rendered template so that each value stays text in the place where it goes.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use url::Url;

use crate::records::Piece;
use crate::value::{Json, Type, Value};

/// Everything but the characters that mean nothing in any part of a URL.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A handler's result is JSON, whose strings are text without their quotes.
pub(super) fn text_of(value: &Value, ty: &Type) -> String {
    match value {
        Value::Json(Json::String(text)) => text.clone(),
        _ => value.to_text(ty),
    }
}

fn join(pieces: &[Piece<'_>], escape: impl Fn(String) -> String) -> String {
    let text = |piece: &Piece<'_>| match piece {
        Piece::Text(text) => (*text).to_owned(),
        Piece::Value(value, expr) => escape(text_of(value, &expr.ty)),
    };
    pieces.iter().map(text).collect()
}

pub(super) fn plain(pieces: &[Piece<'_>]) -> String {
    join(pieces, |text| text)
}

/// For a header, in which a line break would begin another.
pub(super) fn line(pieces: &[Piece<'_>]) -> String {
    plain(pieces).replace("\r\n", " ").replace(char::is_control, " ").trim().to_owned()
}

/// Safe between tags and inside quoted attributes, in HTML and XML alike.
pub(super) fn markup(pieces: &[Piece<'_>]) -> String {
    const ENTITIES: [(char, &str); 5] =
        [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    join(pieces, |text| ENTITIES.iter().fold(text, |text, (special, entity)| text.replace(*special, entity)))
}

pub(super) fn form(pieces: &[Piece<'_>]) -> String {
    join(pieces, |text| percent(&text))
}

fn percent(text: &str) -> String {
    utf8_percent_encode(text, RESERVED).to_string()
}

/// A template of one expression keeps its type.
pub(super) fn json(pieces: &[Piece<'_>]) -> Json {
    match pieces {
        [Piece::Value(value, expr)] => value.to_json(&expr.ty),
        _ => plain(pieces).into(),
    }
}

/// For JSON that is written out as text. Between quotes a value is part of that string; elsewhere it is a whole value.
pub(super) fn json_text(pieces: &[Piece<'_>]) -> String {
    let (mut out, mut in_string, mut escaped) = (String::new(), false, false);
    for piece in pieces {
        match piece {
            Piece::Text(text) => {
                for c in text.chars() {
                    in_string ^= c == '"' && !escaped;
                    escaped = c == '\\' && !escaped;
                }
                out += text;
            }
            Piece::Value(value, expr) if in_string => {
                let quoted = Json::from(text_of(value, &expr.ty)).to_string();
                out += quoted.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or_default();
            }
            Piece::Value(value, expr) => out += &value.to_json(&expr.ty).to_string(),
        }
    }
    out
}

pub(super) struct Address {
    pub url: Url,
    /// The same for every record: the URL with a stand-in for each of the record's values.
    pub pattern: Url,
}

/// The error says why there is no URL, without quoting any of it.
pub(super) fn url(pieces: &[Piece<'_>]) -> Result<Address, &'static str> {
    let build = |stand_in: Option<&str>| {
        let mut text = String::new();
        for piece in pieces {
            match piece {
                Piece::Text(written) => text += written,
                // Up to the query, `env` supplies parts of the address itself.
                Piece::Value(value, expr) if expr.is_fixed() && !text.contains('?') => {
                    text += &text_of(value, &expr.ty);
                }
                Piece::Value(value, expr) => {
                    text += &stand_in.map_or_else(|| percent(&text_of(value, &expr.ty)), str::to_owned)
                }
            }
        }
        Url::parse(&text).ok().filter(|url| matches!(url.scheme(), "http" | "https"))
    };
    let (Some(url), Some(pattern), Some(other)) = (build(None), build(Some("0")), build(Some("1"))) else {
        return Err("its URL is not a valid http or https URL");
    };
    let depth = |url: &Url| url.path().matches('/').count();
    if url.origin() != pattern.origin() || pattern.origin() != other.origin() {
        Err("the record's text would choose its host")
    } else if depth(&url) != depth(&pattern) {
        // Even when it is encoded, `..` means the parent.
        Err("the record's text would change its path")
    } else {
        Ok(Address { url, pattern })
    }
}
