//! Keeps an expression's text in step with the names of what it mentions.

use super::lexer::{quote_name, quote_text};
use super::{Checked, Span};
use crate::value::{FieldId, ObjectId};

/// Something that an expression can name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Named {
    Object(ObjectId),
    Field(ObjectId, FieldId),
    /// An option, by the GraphQL name of its enum and its own id.
    Option {
        choices: String,
        id: String,
    },
}

/// A place where the text names something.
#[derive(Clone, Debug)]
pub(crate) struct Mention {
    pub span: Span,
    pub named: Named,
}

impl<T> Checked<T> {
    /// `source`, which is the text that was checked, with each mention spelt as `new_name` says, if it does.
    pub fn respelled(&self, source: &str, new_name: &mut dyn FnMut(&Named) -> Option<String>) -> String {
        let mut mentions: Vec<&Mention> = self.mentions.iter().collect();
        mentions.sort_by_key(|mention| mention.span.start);
        let (mut text, mut done) = (String::new(), 0);
        for Mention { span, named } in mentions {
            // A place that was checked twice is already behind us.
            let (Some(before), Some(name)) = (source.get(done..span.start), new_name(named)) else {
                continue;
            };
            text += before;
            text +=
                &if matches!(named, Named::Option { .. }) { quote_text(&name) } else { quote_name(&name) };
            done = span.end;
        }
        text + source.get(done..).unwrap_or_default()
    }
}
