//! Reading the settings from their file and the environment.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use figment::Figment;
use figment::error::Kind;
use figment::providers::{Format, Serialized, Toml};
use figment::value::Value;

use super::{IssuerSettings, Settings};
use crate::error::{Error, Result};
use crate::value::closest;

const FILE: &str = "plinth.toml";

impl Settings {
    /// Reads `plinth.toml` in `folder`, if it is there, and then the environment.
    ///
    /// Paths in the file are relative to `folder`. Variables that name no setting are left alone.
    pub fn load(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let file = folder.join(FILE);
        let text = match std::fs::read(&file) {
            Ok(bytes) => decode(&bytes),
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                String::new()
            }
            Err(error) => return Err(Error::bad_input(format!("Cannot read {}: {error}", file.display()))),
        };
        let figment = Figment::from(Toml::string(&text));
        extract(&figment).map_err(|error| error.at(file.display()))?;
        Self::with_variables(figment, folder)
    }

    /// Reads the environment alone.
    pub fn from_env() -> Result<Self> {
        Self::with_variables(Figment::new(), Path::new(""))
    }

    fn with_variables(mut figment: Figment, folder: &Path) -> Result<Self> {
        let mut from_variables = Vec::new();
        for (variable, key, value) in variables()? {
            figment = figment.merge(Serialized::default(&key, value));
            extract(&figment).map_err(|error| error.at(variable))?;
            from_variables.push(key);
        }
        let mut settings = extract(&figment)?;
        for (key, path) in settings.paths() {
            if !from_variables.iter().any(|set| set == key) {
                *path = folder.join(&*path);
            }
        }
        settings.validate()?;
        Ok(settings)
    }

    fn paths(&mut self) -> impl Iterator<Item = (&'static str, &mut PathBuf)> {
        let single = [
            ("ca_file", &mut self.ca_file),
            ("database.ca_file", &mut self.database.ca_file),
            ("graphiql.assets", &mut self.graphiql.assets),
            ("automation.mail_dir", &mut self.automation.mail_dir),
        ];
        let manifests = self.http.allow_list.iter_mut().map(|path| ("http.allow_list", path));
        single.into_iter().filter_map(|(key, path)| Some((key, path.as_mut()?))).chain(manifests)
    }
}

fn decode(bytes: &[u8]) -> String {
    let fallback = if str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
    // A byte-order mark overrides the fallback.
    fallback.decode(bytes).0.replace("\r\n", "\n").replace('\r', "\n")
}

fn extract(figment: &Figment) -> Result<Settings> {
    figment.extract_lossy().map_err(|error| {
        let key = error.path.join(".");
        Error::bad_input(match &error.kind {
            Kind::UnknownField(name, known) => match closest(name, known.iter().copied()) {
                Some(meant) => format!("`{key}` is not a setting; did you mean `{meant}`?"),
                None => format!("`{key}` is not a setting; the keys here are {}", known.join(", ")),
            },
            // What was found is not repeated, since it may be a secret.
            Kind::InvalidType(_, wanted) | Kind::InvalidValue(_, wanted) => {
                format!("`{key}` must be {}", describe(wanted))
            }
            Kind::UnknownVariant(_, known) => format!("`{key}` must be one of: {}", known.join(", ")),
            Kind::Message(message) if key.is_empty() => without_source(message),
            kind => format!("`{key}`: {kind}"),
        })
    })
}

fn describe(wanted: &str) -> &str {
    match wanted {
        "usize" | "u64" | "u32" => "a whole number, not negative",
        "a boolean" => "true or false",
        "a sequence" => "a list",
        _ if wanted.starts_with("struct ") => "a table",
        _ => wanted,
    }
}

/// A syntax error without its quotation of the line, which may hold a secret.
fn without_source(message: &str) -> String {
    let quotes =
        |line: &str| line.trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ').starts_with('|');
    let hint = if message.contains('\u{a0}') { "; the line has a no-break space" } else { "" };
    message.lines().filter(|line| !quotes(line)).collect::<Vec<_>>().join(": ") + hint
}

/// The variables that name a setting, each with its key and value, the weakest first.
fn variables() -> Result<Vec<(String, String, Value)>> {
    let name_of = |key: &str| key.replace('.', "_").to_uppercase();
    let (keys, issuer_keys) = (leaves(Settings::default())?, leaves(IssuerSettings::default())?);
    let mut found = Vec::new();
    for (variable, text) in std::env::vars_os() {
        let (Ok(variable), Ok(text)) = (variable.into_string(), text.into_string()) else { continue };
        let name =
            if variable == "DATABASE_URL" { Some("DATABASE_URL") } else { variable.strip_prefix("PLINTH_") };
        let Some(name) = name.filter(|_| !text.is_empty()) else { continue };
        let plain = keys.iter().find(|(key, _)| name_of(key) == name).map(|(key, like)| (key.clone(), like));
        let setting = plain.or_else(|| {
            issuer_keys.iter().find_map(|(key, like)| {
                let issuer = name.strip_prefix("JWT_")?.strip_suffix(&name_of(key))?.strip_suffix('_')?;
                Some((format!("jwt.{}.{key}", issuer.to_lowercase()), like))
            })
        });
        let value = match setting {
            Some((_, Value::Array(..))) => Value::from(text.split(',').map(str::trim).collect::<Vec<_>>()),
            _ => Value::from(text),
        };
        found.extend(setting.map(|(key, _)| (variable, key, value)));
    }
    found.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(found)
}

/// Every key that is not a table, by its dotted path.
pub(super) fn leaves(table: impl serde::Serialize) -> Result<Vec<(String, Value)>> {
    let mut pending = vec![(String::new(), Value::serialize(table).map_err(Error::internal)?)];
    let mut leaves = Vec::new();
    while let Some((path, value)) = pending.pop() {
        match value {
            Value::Dict(_, table) => pending.extend(
                table
                    .into_iter()
                    .rev()
                    .map(|(key, value)| (if path.is_empty() { key } else { format!("{path}.{key}") }, value)),
            ),
            leaf => leaves.push((path, leaf)),
        }
    }
    Ok(leaves)
}
