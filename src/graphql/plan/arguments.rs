//! A field's arguments, with holes for the variables.

use apollo_compiler::ast::{InputValueDefinition, Type, Value};
use apollo_compiler::executable::Field;
use apollo_compiler::{Name, Node, Schema};

use crate::error::{Error, Result};
use crate::graphql::footprint::{self, Allowance, CONTAINER, VALUE};
use crate::value::{Json, JsonMap};

#[derive(Default)]
pub(in crate::graphql) struct Arguments(Vec<(Name, Template)>);

enum Template {
    Constant(Json),
    /// `default` is that of the position, which applies when the variable is not supplied.
    Variable {
        name: Name,
        non_null: bool,
        default: Option<Json>,
    },
    List(Vec<Template>),
    Object(Arguments),
}

impl Arguments {
    pub(super) fn compile(schema: &Schema, field: &Field) -> Self {
        let given = field.arguments.iter().map(|argument| (&argument.name, &argument.value));
        let declared: Vec<_> = field.definition.arguments.iter().map(Node::as_ref).collect();
        Self::of(schema, given, &declared)
    }

    fn of<'a>(
        schema: &Schema,
        given: impl Iterator<Item = (&'a Name, &'a Node<Value>)>,
        declared: &[&InputValueDefinition],
    ) -> Self {
        let default =
            |input: &InputValueDefinition| Some(constant(schema, input.default_value.as_ref()?, &input.ty));
        let mut entries = Vec::new();
        for (name, value) in given {
            let input = declared.iter().find(|input| input.name == *name);
            let mut template = compile(schema, value, input.map(|input| &*input.ty));
            if let Template::Variable { default: slot, .. } = &mut template {
                *slot = input.and_then(|input| default(input));
            }
            entries.push((name.clone(), template));
        }
        for input in declared {
            if let Some(value) =
                default(input).filter(|_| entries.iter().all(|(name, _)| *name != input.name))
            {
                entries.push((input.name.clone(), Template::Constant(value)));
            }
        }
        Self(entries)
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(given, _)| given == name)
    }

    /// The memory of the literals.
    pub(super) fn footprint(&self) -> usize {
        self.0.iter().map(|(_, template)| template.footprint()).sum()
    }

    /// A key whose variable was not supplied is left out.
    pub fn fill(&self, variables: &JsonMap, allowance: &Allowance) -> Result<JsonMap> {
        self.fill_with(&|name| variables.get(name.as_str()).map(|value| allowance.copy(value)).transpose())
    }

    fn fill_with(&self, variable: &impl Fn(&Name) -> Result<Option<Json>>) -> Result<JsonMap> {
        let mut filled = JsonMap::with_capacity(self.0.len());
        for (name, template) in &self.0 {
            if let Some(value) = template.fill(variable)? {
                filled.insert(name.to_string(), value);
            }
        }
        Ok(filled)
    }
}

impl Template {
    fn footprint(&self) -> usize {
        match self {
            Self::Constant(value) => footprint::of(value),
            Self::Variable { .. } => VALUE,
            Self::List(items) => VALUE + CONTAINER + items.iter().map(Self::footprint).sum::<usize>(),
            Self::Object(entries) => {
                let keys: usize = entries.0.iter().map(|(key, _)| key.len()).sum();
                VALUE + CONTAINER + keys + entries.footprint()
            }
        }
    }

    fn fill(&self, variable: &impl Fn(&Name) -> Result<Option<Json>>) -> Result<Option<Json>> {
        Ok(match self {
            Self::Constant(value) => Some(value.clone()),
            Self::Variable { name, non_null, default } => {
                let value = variable(name)?.or_else(|| default.clone());
                if *non_null && value.as_ref().is_none_or(Json::is_null) {
                    return Err(Error::bad_input(format!(
                        "Variable \"${name}\" cannot be null where it is used"
                    )));
                }
                value
            }
            Self::List(items) => {
                let item = |item: &Self| Ok(item.fill(variable)?.unwrap_or_default());
                Some(items.iter().map(item).collect::<Result<_>>()?)
            }
            Self::Object(entries) => Some(entries.fill_with(variable)?.into()),
        })
    }
}

/// A literal that holds no variables, such as a default.
pub(super) fn constant(schema: &Schema, value: &Value, ty: &Type) -> Json {
    compile(schema, value, Some(ty)).fill(&|_| Ok(None)).ok().flatten().unwrap_or_default()
}

/// `ty` is None inside a JSON literal.
fn compile(schema: &Schema, value: &Value, ty: Option<&Type>) -> Template {
    let item_ty = ty.filter(|ty| ty.is_list()).map(Type::item_type);
    let number = |text: &str| Template::Constant(text.parse().map(Json::Number).unwrap_or_default());
    match value {
        Value::Null => Template::Constant(Json::Null),
        Value::Variable(name) => Template::Variable {
            name: name.clone(),
            non_null: ty.is_some_and(Type::is_non_null),
            default: None,
        },
        Value::List(items) => {
            Template::List(items.iter().map(|item| compile(schema, item, item_ty)).collect())
        }
        _ if item_ty.is_some() => Template::List(vec![compile(schema, value, item_ty)]),
        Value::Object(entries) => {
            let input = ty.and_then(|ty| schema.get_input_object(ty.inner_named_type()));
            let declared: Vec<_> =
                input.iter().flat_map(|input| input.fields.values()).map(|field| &***field).collect();
            Template::Object(Arguments::of(
                schema,
                entries.iter().map(|(name, value)| (name, value)),
                &declared,
            ))
        }
        Value::Int(digits) if ty.is_some_and(|ty| ty.inner_named_type() == "ID") => {
            Template::Constant(digits.as_str().into())
        }
        Value::Int(digits) => number(digits.as_str()),
        Value::Float(digits) => number(digits.as_str()),
        Value::Enum(name) => Template::Constant(name.as_str().into()),
        Value::String(text) => Template::Constant(text.as_str().into()),
        Value::Boolean(flag) => Template::Constant((*flag).into()),
    }
}
