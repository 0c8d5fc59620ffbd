//! The values in a workflow's actions: literals, templates and formulas.

use super::checker::Checker;
use crate::error::Violation;
use crate::formula::{self, Expr, Segment, Template};
use crate::metadata::{Document, Field, Origin, Source};
use crate::value::{Json, RecordId, Type, Value, same_name};

const VARIABLES: [&str; 3] = ["$now", "$today", "$currentUser"];

impl Checker<'_> {
    pub fn formula_for(&mut self, field: &Field, source: &str, origin: &Origin) -> Option<Source> {
        let typed = formula::check(source, self.site(), Some(&field.ty));
        // A lookup also takes an address or an id as text, which only a run can resolve.
        let loose = || formula::check(source, self.site(), Some(&Type::Text));
        let outcome = match typed {
            Ok(checked)
                if field.ty != Type::Id || !matches!(checked.value.kind, formula::Kind::Handler(..)) =>
            {
                Ok(checked)
            }
            Err(problem) if field.ty != Type::Id => Err(problem),
            _ => loose(),
        };
        self.report(outcome, origin).map(|expr| Source::Template(only(expr)))
    }

    pub fn value_for(&mut self, field: &Field, value: &Json, origin: &Origin) -> Option<Source> {
        let text = value.as_str().unwrap_or_default();
        if text.contains("${") {
            let template = self.template(text, origin)?;
            if let Some(expr) = template.single().filter(|expr| !converts(&expr.ty, &field.ty)) {
                let (wanted, given) = (field.ty.describe(), expr.ty.describe());
                self.error(origin, format_args!("`{}` takes {wanted}, but this is {given}", field.name));
            }
            return Some(Source::Template(template));
        }
        if field.ty == Type::Id && text.contains('@') {
            return self.template(text, origin).map(Source::Template);
        }
        let literal = literal(field, value);
        let is_option = field.ty.choices().is_some() && literal.is_ok();
        let is_name = field.ty == Type::Id && !text.is_empty() && RecordId::parse(text).is_none();
        if !is_option && (is_name || self.is_call(text, &field.ty)) {
            return self.formula_for(field, text, origin);
        }
        match literal {
            Ok(value) => Some(Source::Literal(value)),
            Err(_)
                if field.ty.choices().is_none()
                    && formula::check(text, self.site(), Some(&field.ty)).is_ok() =>
            {
                self.formula_for(field, text, origin)
            }
            Err(fault) => {
                self.error(origin, format_args!("`{}` cannot have this value: {fault}", field.name));
                None
            }
        }
    }

    /// Whether a text is meant as a formula. "Call(s) due" is not, but a misspelt `TODAI() + 1` is.
    fn is_call(&self, text: &str, ty: &Type) -> bool {
        let text = text.trim();
        let Some((name, _)) = text.split_once('(') else {
            return VARIABLES.iter().any(|variable| same_name(variable, text));
        };
        let is_word =
            name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        is_word && (*ty != Type::Text || text.ends_with(')') || !name.contains(char::is_lowercase))
    }

    /// An address, a lookup, or a template that gives either.
    pub fn person(&mut self, text: &str, origin: &Origin) -> Option<Template> {
        let template = match text.contains("${") || text.contains('@') {
            true => self.template(text, origin)?,
            false => only(self.report(formula::check(text, self.site(), None), origin)?),
        };
        if let Some(expr) = template.single().filter(|expr| !converts(&expr.ty, &Type::Id)) {
            self.error(
                origin,
                format_args!("expected a user or an address, but this is {}", expr.ty.describe()),
            );
        }
        Some(template)
    }

    pub fn document(&mut self, json: &Json, origin: &Origin) -> Document {
        match json {
            Json::String(text) => {
                self.template(text, origin).map_or(Document::Literal(Json::Null), Document::Text)
            }
            Json::Array(items) => Document::List(
                items
                    .iter()
                    .enumerate()
                    .map(|(index, item)| self.document(item, &origin.item(index)))
                    .collect(),
            ),
            Json::Object(entries) => Document::Map(
                entries
                    .iter()
                    .map(|(key, item)| (key.clone(), self.document(item, &origin.key(key))))
                    .collect(),
            ),
            _ => Document::Literal(json.clone()),
        }
    }
}

fn only(expr: Expr) -> Template {
    Template { segments: vec![Segment::Value(expr)] }
}

fn literal(field: &Field, json: &Json) -> Result<Value, String> {
    let value = match (json, &field.ty) {
        (Json::Number(_) | Json::Bool(_), Type::Text) => Value::Text(json.to_string()),
        (Json::String(text), ty) if text.is_empty() && *ty != Type::Text => Value::Null,
        _ => Value::from_json(json, &field.ty).map_err(|error| error.message().to_owned())?,
    };
    field.accept(value).map_err(|violations| Violation::summary(&violations))
}

/// Whether some values of one type can be turned into the other.
fn converts(from: &Type, to: &Type) -> bool {
    match (from, to) {
        (Type::Text | Type::Json, _) | (_, Type::Text | Type::Json) => true,
        (Type::Date | Type::DateTime, Type::Date | Type::DateTime) | (Type::Select(_), Type::Select(_)) => {
            true
        }
        (Type::MultiSelect(_) | Type::Tags, Type::MultiSelect(_) | Type::Tags) => true,
        _ => from == to || from.is_number() && to.is_number(),
    }
}
