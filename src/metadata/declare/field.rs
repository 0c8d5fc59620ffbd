//! Builders of fields: a function for each type.

use super::{Aggregate, FieldKind, OnDelete, owned, setters};
use crate::metadata::{FieldDef, OptionDef, SummaryDef};
use crate::value::Json;

/// A field, for [`ObjectBuilder::attribute`](super::ObjectBuilder::attribute).
#[derive(Clone, Debug)]
#[must_use]
pub struct FieldBuilder(pub(super) FieldDef);

fn def(kind: FieldKind, name: &str, label: &str) -> FieldDef {
    FieldDef { name: name.to_owned(), kind: Some(kind), label: Some(label.to_owned()), ..FieldDef::default() }
}

macro_rules! plain_types {
    ($($(#[$doc:meta])* $function:ident => $kind:ident;)*) => {$(
        $(#[$doc])*
        pub fn $function(name: &str, label: &str) -> FieldBuilder {
            FieldBuilder(def(FieldKind::$kind, name, label))
        }
    )*};
}

plain_types! {
    /// A line of text.
    text => Text;
    /// Several lines of text.
    textarea => Textarea;
    /// HTML, sanitised when it is written.
    richtext => Richtext;
    /// An email address.
    email => Email;
    /// A phone number.
    phone => Phone;
    /// An http or https address.
    url => Url;
    /// A float; with [`FieldBuilder::precision`], a whole number or an exact decimal.
    number => Number;
    /// A number that is shown as a percentage.
    percent => Percent;
    /// A whole number of 32 bits.
    integer => Integer;
    /// A whole number that is shown as a rating.
    rating => Rating;
    /// An exact amount of money, with two places by default.
    currency => Currency;
    /// True or false; false by default.
    boolean => Boolean;
    /// A day of the calendar.
    date => Date;
    /// A time of day.
    time => Time;
    /// An instant.
    datetime => Datetime;
    /// A list of free texts.
    tags => Tags;
    /// Any JSON.
    json => Json;
    /// JSON that describes a place.
    location => Location;
}

fn with_options(kind: FieldKind, name: &str, label: &str, values: &[&str]) -> FieldBuilder {
    let options = owned(values).into_iter().map(|value| OptionDef { value, ..OptionDef::default() });
    FieldBuilder(FieldDef { options: options.collect(), ..def(kind, name, label) })
}

/// One of `options`, which sort in this order. [`FieldBuilder::option`] adds those that need a label.
pub fn select(name: &str, label: &str, options: &[&str]) -> FieldBuilder {
    with_options(FieldKind::Select, name, label, options)
}

/// A select that is shown as a record's state.
pub fn status(name: &str, label: &str, options: &[&str]) -> FieldBuilder {
    with_options(FieldKind::Status, name, label, options)
}

/// Any number of `options`.
pub fn multiselect(name: &str, label: &str, options: &[&str]) -> FieldBuilder {
    with_options(FieldKind::Multiselect, name, label, options)
}

/// Points at a record of `object`.
pub fn lookup(name: &str, label: &str, object: &str) -> FieldBuilder {
    FieldBuilder(def(FieldKind::Lookup, name, label)).or(object)
}

/// A required lookup, whose record is deleted with the one that it points at.
pub fn master_detail(name: &str, label: &str, object: &str) -> FieldBuilder {
    FieldBuilder(def(FieldKind::MasterDetail, name, label)).or(object)
}

/// A number that counts up in each tenant, in a format such as `INV-{YYYY}-{0000}`.
pub fn autonumber(name: &str, label: &str, format: &str) -> FieldBuilder {
    FieldBuilder(FieldDef { format: Some(format.to_owned()), ..def(FieldKind::Autonumber, name, label) })
}

/// A computed field with the type of its formula.
pub fn formula(name: &str, label: &str, formula: &str) -> FieldBuilder {
    FieldBuilder(def(FieldKind::Formula, name, label)).formula(formula)
}

/// A figure over the records of `object` that point here. A count needs no `field`.
pub fn summary(
    name: &str,
    label: &str,
    function: Aggregate,
    object: &str,
    field: Option<&str>,
) -> FieldBuilder {
    let summary = SummaryDef {
        object: object.to_owned(),
        field: field.map(str::to_owned),
        function,
        foreign_key: None,
    };
    FieldBuilder(FieldDef { summary_operations: Some(summary), ..def(FieldKind::Summary, name, label) })
}

impl FieldBuilder {
    setters! {
        /// It cannot be null or blank.
        required() => required;
        /// No two records of a tenant have the same value.
        unique() => unique;
        /// Filters and orders on it use an index.
        indexed() => indexed;
        /// Full-text search covers it.
        searchable() => searchable;
        /// Clients cannot write it; defaults, scripts, workflows and datasets can.
        readonly() => readonly;
        /// What it holds, for the schema's documentation.
        description(&str) => description;
        /// What a form shows beside it.
        help_text(&str) => help_text;
        /// Overrides its name in GraphQL.
        graphql_name(&str) => graphql_name;
        /// A literal, or `"$now"`, `"$today"` or `"$currentUser"`.
        default_value(impl Into<Json>) => default_value;
        /// The fewest characters.
        min_length(usize) => min_length;
        /// The most characters.
        max_length(usize) => max_length;
        /// A regular expression that values must match.
        pattern(&str) => pattern;
        /// The least number, date or time.
        min(impl Into<Json>) => min;
        /// The greatest number, date or time.
        max(impl Into<Json>) => max;
        /// Its decimal places.
        precision(u32) => precision;
        /// The height of its input in a form.
        rows(u32) => rows;
        /// A currency's code, such as `USD`.
        currency_code(&str) => currency;
        /// What becomes of the record when the one that this lookup points at is deleted.
        on_delete(OnDelete) => on_delete;
        /// Makes it computed, keeping its type.
        formula(&str) => formula;
    }

    /// Lets a lookup point at `object` too, which makes it polymorphic.
    pub fn or(mut self, object: &str) -> Self {
        self.0.reference_to.push(object.to_owned());
        self
    }

    /// Adds an option to a select.
    pub fn option(mut self, option: OptionBuilder) -> Self {
        self.0.options.push(option.0);
        self
    }
}

/// An option, for [`FieldBuilder::option`].
#[derive(Clone, Debug)]
#[must_use]
pub struct OptionBuilder(OptionDef);

/// An option with a label of its own.
pub fn option(value: &str, label: &str) -> OptionBuilder {
    OptionBuilder(OptionDef {
        value: value.to_owned(),
        label: Some(label.to_owned()),
        ..OptionDef::default()
    })
}

impl OptionBuilder {
    setters! {
        /// What records hold, so that the value can change. By default the option's first value.
        id(&str) => id;
        /// A colour for clients to show it in.
        color(&str) => color;
        /// Overrides its name in the GraphQL enum.
        graphql_name(&str) => graphql_name;
        /// Records keep it, but none can be given it.
        retired() => retired;
    }
}
