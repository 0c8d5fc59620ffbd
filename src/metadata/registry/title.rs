//! A label expression: how a record's title is made from its fields.

use crate::metadata::naming::capitalized;
use crate::value::FieldId;

#[derive(Clone, Debug)]
pub(crate) struct Title(pub(in crate::metadata) Vec<TitlePart>);

#[derive(Clone, Debug)]
pub(in crate::metadata) enum TitlePart {
    Text(String),
    Field(FieldId, Vec<Pipe>),
    /// A field that is shown only if what comes before it is empty.
    Otherwise(FieldId),
}

pub(in crate::metadata) type Pipe = fn(&str) -> String;

pub(in crate::metadata) const PIPES: &[(&str, Pipe)] = &[
    ("UPPER", str::to_uppercase),
    ("LOWER", str::to_lowercase),
    ("capitalize", capitalized),
    ("trim", |text| text.trim().to_owned()),
];

impl Title {
    pub(in crate::metadata) fn of(field: FieldId) -> Self {
        Self(vec![TitlePart::Field(field, Vec::new())])
    }

    /// Without repeats.
    pub fn fields(&self) -> Vec<FieldId> {
        let mut fields = Vec::new();
        for part in &self.0 {
            if let TitlePart::Field(field, _) | TitlePart::Otherwise(field) = part
                && !fields.contains(field)
            {
                fields.push(*field);
            }
        }
        fields
    }

    /// `text` gives a field's value as text, empty when it is null or hidden.
    pub fn render(&self, text: &dyn Fn(FieldId) -> String) -> String {
        let mut title = String::new();
        for part in &self.0 {
            match part {
                // An empty field would leave the spaces on both its sides.
                TitlePart::Text(literal) if title.ends_with(' ') => title.push_str(literal.trim_start()),
                TitlePart::Otherwise(field) if title.is_empty() => title = text(*field),
                TitlePart::Otherwise(_) => {}
                TitlePart::Text(literal) => title.push_str(literal),
                TitlePart::Field(field, pipes) => {
                    title.push_str(&pipes.iter().fold(text(*field), |text, pipe| pipe(&text)))
                }
            }
        }
        title.trim().to_owned()
    }
}
