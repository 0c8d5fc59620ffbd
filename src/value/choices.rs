//! The options of a select.

use super::{JsonMap, loose};

/// One option. Records hold its `id`, so that its value and label can change without touching a row.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Choice {
    pub id: String,
    pub value: String,
    pub label: String,
    pub graphql_name: String,
    pub color: Option<String>,
    /// Records keep a retired option, but none can be given it.
    pub retired: bool,
    /// Further keys of the declaration, kept for clients.
    pub extra: JsonMap,
}

/// A select's options, in the order in which they sort.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Choices {
    /// The name of the GraphQL enum.
    pub graphql_name: String,
    pub options: Vec<Choice>,
}

impl Choices {
    pub fn by_id(&self, id: &str) -> Option<&Choice> {
        self.options.iter().find(|choice| choice.id == id)
    }

    pub fn by_graphql_name(&self, name: &str) -> Option<&Choice> {
        self.options.iter().find(|choice| choice.graphql_name == name)
    }

    /// The option that a person means by `text`: its value, or else its label or GraphQL name.
    pub fn find(&self, text: &str) -> Option<&Choice> {
        self.options.iter().find(|choice| choice.value == text).or_else(|| {
            let text = loose(text);
            let by = |name: fn(&Choice) -> &str| self.options.iter().find(|c| loose(name(c)) == text);
            by(|c| &c.value).or_else(|| by(|c| &c.label)).or_else(|| by(|c| &c.graphql_name))
        })
    }

    /// The value of the option with this id.
    pub fn value_of<'a>(&'a self, id: &'a str) -> &'a str {
        self.by_id(id).map_or(id, |choice| &choice.value)
    }
}
