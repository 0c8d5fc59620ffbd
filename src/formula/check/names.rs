//! Resolves names: fields, paths through lookups, and variables.

use super::{Checker, Outcome, bounded};
use crate::formula::syntax::{Form, Name, Path, Syntax};
use crate::formula::{Actor, Comparison, Context, Expr, FieldRef, Kind, Named, Op, Problem, Span};
use crate::value::{FieldId, ObjectId, Type, loose};

/// A value, and the objects that it points at if it is an id.
struct Step {
    expr: Expr,
    targets: Vec<ObjectId>,
}

pub(super) fn now() -> Expr {
    Expr::new(Kind::Now, Type::DateTime)
}

pub(super) fn today() -> Expr {
    Expr::apply(Op::Convert, [now()], Type::Date)
}

pub(super) fn reads_current_user(expr: &Expr) -> bool {
    expr.contains(&|node| node.kind == Kind::Actor(Actor::CurrentUser))
}

impl Checker<'_> {
    pub(super) fn path(&mut self, path: &Path) -> Outcome {
        let (mut step, rest) = self.root(path)?;
        for name in rest {
            step = self.follow(step, name)?;
        }
        Ok(step.expr)
    }

    /// What a path starts from, and the names left to follow.
    fn root<'p>(&mut self, path: &'p Path) -> Outcome<(Step, &'p [Name])> {
        let Path { dollar, first, rest } = path;
        let level = self.rollups.len();
        let outer = level.saturating_sub(1);
        let value = |expr| Step { expr, targets: Vec::new() };
        let user =
            |actor| Step { expr: Expr::new(Kind::Actor(actor), Type::Id), targets: vec![ObjectId::USER] };
        let is_field = !matches!(self.site.scope.field(self.object_at(level), &first.text), Ok(None));
        let approving = matches!(self.site.context, Context::Workflow { submitter: true, .. });
        let step = match (loose(&first.text).as_str(), rest.as_slice()) {
            ("currentuser", _) if *dollar => user(Actor::CurrentUser),
            ("today", _) if *dollar => value(today()),
            ("now", _) if *dollar => value(now()),
            ("_id", _) => self.own(outer, &Name { text: "id".to_owned(), span: first.span.clone() })?,
            ("env", [name]) if !is_field => return Ok((value(self.env(first, name)?), &[])),
            _ if *dollar => self.variable(outer, first)?,
            ("submitter", _) if approving && !is_field => user(Actor::Submitter),
            ("approver", _) if approving && !is_field => user(Actor::Approver),
            (_, [name, rest @ ..]) if !is_field && self.names_object(level, first) => {
                return Ok((self.own(level, name)?, rest));
            }
            _ => self.own(level, first)?,
        };
        Ok((step, rest))
    }

    fn object_at(&self, level: usize) -> ObjectId {
        level.checked_sub(1).and_then(|index| self.rollups.get(index)).copied().unwrap_or(self.site.object)
    }

    /// Whether a path starts with its own object's name, as `line.amount` does in a rollup over lines.
    fn names_object(&mut self, level: usize, name: &Name) -> bool {
        let object = self.object_at(level);
        let found = self.site.scope.object(&name.text) == Some(object);
        if found {
            self.mention(&name.span, Named::Object(object));
        }
        found
    }

    fn variable(&mut self, level: usize, name: &Name) -> Outcome<Step> {
        self.own(level, name).map_err(|problem| {
            problem.suggest(&format!("${}", name.text), &["$currentUser", "$today", "$now"])
        })
    }

    fn env(&self, env: &Name, name: &Name) -> Outcome {
        match self.site.context {
            Context::Workflow { env: true, .. } => Ok(Expr::new(Kind::Env(name.text.clone()), Type::Text)),
            _ => Err(Problem::new(
                &(env.span.start..name.span.end),
                "`env` works only in a workflow's actions",
            )),
        }
    }

    fn own(&mut self, level: usize, name: &Name) -> Outcome<Step> {
        self.read(self.object_at(level), name, |field| Kind::Field { level, field })
    }

    fn follow(&mut self, from: Step, name: &Name) -> Outcome<Step> {
        let problem =
            |message: &str| Problem::new(&name.span, format!("cannot read `{}`: {message}", name.text));
        match from.targets.as_slice() {
            [_, ..] if matches!(loose(&name.text).as_str(), "id" | "_id") => Ok(from),
            [target] => self.read(*target, name, |field| Kind::Follow(Box::new(from.expr), field)),
            [] => Err(problem("what comes before it is not a lookup")),
            _ => Err(problem("the lookup before it can point at several objects")),
        }
    }

    fn read(&mut self, object: ObjectId, name: &Name, kind: impl FnOnce(FieldRef) -> Kind) -> Outcome<Step> {
        let scope = self.site.scope;
        let found = scope.field(object, &name.text).map_err(|message| Problem::new(&name.span, message))?;
        let field = found.ok_or_else(|| {
            Problem::new(&name.span, format!("{} has no field `{}`", scope.object_name(object), name.text))
                .suggest(&name.text, &scope.field_names(object))
        })?;
        if matches!(self.site.context, Context::Role)
            && field.formula.as_deref().is_some_and(reads_current_user)
        {
            let message = format!("a role cannot read `{}`, whose formula uses $currentUser", name.text);
            return Err(Problem::new(&name.span, message).hint("write the comparison in the role itself"));
        }
        self.mention(&name.span, Named::Field(object, field.id));
        let targets = if field.id == FieldId::ID { vec![object] } else { field.targets };
        let expr = Expr::new(kind(FieldRef { object, id: field.id, formula: field.formula }), field.ty);
        Ok(Step { expr: bounded(expr, &name.span)?, targets })
    }

    pub(super) fn is_new(&self, span: &Span) -> Outcome {
        match self.site.context {
            Context::Rule | Context::Workflow { .. } => Ok(Expr::new(Kind::IsNew, Type::Bool)),
            _ => Err(Problem::new(span, "only validation rules and workflows can see a record change")),
        }
    }

    /// A field of the record as it is now, and as it was before the write.
    pub(super) fn change(&mut self, span: &Span, syntax: &Syntax) -> Outcome<(Expr, Expr)> {
        self.is_new(span)?;
        let current = self.infer(syntax)?;
        match (&syntax.form, &current.kind) {
            (Form::Path(_), Kind::Field { level: 0, field }) => {
                let prior = Expr::new(Kind::Prior(field.clone()), current.ty.clone());
                Ok((current, prior))
            }
            _ => Err(Problem::new(&syntax.span, "expected a field of the record itself")),
        }
    }

    pub(super) fn is_changed(&mut self, span: &Span, syntax: &Syntax) -> Outcome {
        let (current, prior) = self.change(span, syntax)?;
        let conditions =
            vec![self.is_new(span)?.negated(), current.compared(Comparison::Equal, prior).negated()];
        Ok(Expr::new(Kind::And(conditions), Type::Bool))
    }
}
