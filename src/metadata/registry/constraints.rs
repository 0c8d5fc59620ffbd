//! What a field demands of its values, and the check of one value against it.

use std::cmp::Ordering;

use regex::Regex;

use super::Field;
use crate::error::Violation;
use crate::value::{Type, Value, round};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Constraints {
    pub min_length: Option<usize>,
    pub max_length: Option<usize>,
    pub pattern: Option<Pattern>,
    /// Of the field's type.
    pub min: Option<Value>,
    pub max: Option<Value>,
}

#[derive(Clone, Debug)]
pub(crate) struct Pattern(pub Regex);

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_str() == other.0.as_str()
    }
}

impl Field {
    /// Brings a value of the field's type into its stored form, or says which constraints it breaks.
    /// Whether the field may be left empty is for the caller to check.
    pub fn accept(&self, value: Value) -> Result<Value, Vec<Violation>> {
        let traits = self.kind.traits();
        let value = (traits.format)(value)
            .map_err(|form| vec![self.violation(traits.name, &format!("must be {form}"))])?;
        let value = match (value, &self.ty) {
            (Value::Decimal(number), Type::Decimal { scale }) => Value::Decimal(round(number, *scale)),
            (value, _) => value,
        };
        let mut violations = Vec::new();
        let mut broken = |rule: &str, demand: String| violations.push(self.violation(rule, &demand));
        self.check_bounds(&value, &mut broken);
        match (&value, &self.ty) {
            (Value::Text(text), Type::Text) => self.check_text(text, &mut broken),
            (Value::Text(id), Type::Select(_)) => self.check_option(id, &mut broken),
            (Value::List(ids), Type::MultiSelect(_)) => {
                ids.iter().for_each(|id| self.check_option(id, &mut broken))
            }
            (Value::List(tags), _) => tags.iter().for_each(|tag| self.check_text(tag, &mut broken)),
            _ => {}
        }
        if violations.is_empty() { Ok(value) } else { Err(violations) }
    }

    fn violation(&self, rule: &str, demand: &str) -> Violation {
        let message = format!("{} {demand}", self.label);
        Violation { field: Some(self.graphql_name.clone()), rule: rule.to_owned(), message }
    }

    fn check_bounds(&self, value: &Value, broken: &mut dyn FnMut(&str, String)) {
        let Constraints { min, max, .. } = &self.constraints;
        let fits = match (value, &self.ty) {
            (Value::Int(number), _) => i32::try_from(*number).is_ok(),
            (Value::Float(number), _) => number.is_finite(),
            (Value::Decimal(number), Type::Decimal { scale }) => {
                number.scale() == *scale && i64::try_from(number.mantissa()).is_ok()
            }
            _ => true,
        };
        if let Some(min) = min.as_ref().filter(|min| value.order(min) == Some(Ordering::Less)) {
            broken("min", format!("must be at least {}", min.to_text(&self.ty)));
        } else if let Some(max) = max.as_ref().filter(|max| value.order(max) == Some(Ordering::Greater)) {
            broken("max", format!("must be at most {}", max.to_text(&self.ty)));
        } else if !fits {
            broken("range", "has too many digits".to_owned());
        }
    }

    fn check_text(&self, text: &str, broken: &mut dyn FnMut(&str, String)) {
        let Constraints { min_length, max_length, pattern, .. } = &self.constraints;
        let length = || text.chars().count();
        if text.contains('\0') {
            broken("text", "cannot contain the NUL character".to_owned());
        }
        if let Some(min) = min_length.filter(|min| length() < *min) {
            broken("minLength", format!("must have at least {min} characters"));
        }
        if let Some(max) = max_length.filter(|max| text.len() > *max && length() > *max) {
            broken("maxLength", format!("must have at most {max} characters"));
        }
        if let Some(Pattern(pattern)) = pattern.as_ref().filter(|pattern| !pattern.0.is_match(text)) {
            broken("pattern", format!("must match {pattern}"));
        }
    }

    fn check_option(&self, id: &str, broken: &mut dyn FnMut(&str, String)) {
        match self.ty.choices().and_then(|choices| choices.by_id(id)) {
            None => broken("options", format!("has no option {id:?}")),
            Some(option) if option.retired => {
                broken("options", format!("no longer offers {:?}", option.value))
            }
            Some(_) => {}
        }
    }
}
