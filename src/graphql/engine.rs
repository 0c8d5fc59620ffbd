//! Takes a request from its principal to its response: plan, transaction, retries.

use std::sync::Arc;
use std::time::Duration;

use apollo_compiler::ast::OperationType;

use super::call::Call;
use super::execute::Run;
use super::plan::{Plans, Prepared};
use super::response::{Executed, Located, Refusal};
use super::schema::Effect;
use super::{Outcome, Request, Response, Schemas, Services};
use crate::access::{Caller, Principal};
use crate::catalog::Change;
use crate::error::{Error, Result, Retry};
use crate::records::{Intent, Session};
use crate::value::Json;

/// How often an operation is run before a deadlock is reported. Stale metadata is always retried.
const ATTEMPTS: u32 = 8;

/// Runs operations. Clones share the caches.
#[derive(Clone)]
pub(crate) struct Engine {
    pub(super) services: Arc<Services>,
    schemas: Arc<Schemas>,
    plans: Arc<Plans>,
}

/// Who sent an operation.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Client,
    /// Its writes belong to the root field that set it off.
    Handler,
}

impl Engine {
    pub fn new(services: Services, schemas: Arc<Schemas>) -> Self {
        let plans = Arc::new(Plans::new(schemas.clone(), services.records.settings.clone()));
        Self { services: Arc::new(services), schemas, plans }
    }

    /// Runs a query, or a mutation in a transaction of its own. Dropping the future cancels its SQL.
    pub async fn execute(&self, principal: &Principal, request: &Request) -> Response {
        let mut attempt = 1;
        loop {
            let (caller, prepared) = match self.prepare(principal, request).await {
                Ok(prepared) => prepared,
                Err(refusal) => return refusal.into_response(&request.id),
            };
            let executed = match prepared.plan.kind {
                OperationType::Subscription => return Response::refusal(needs_socket(), &request.id),
                OperationType::Mutation if request.read_only => {
                    let error = Error::bad_input("A mutation must be sent with POST");
                    return Response {
                        outcome: Outcome::NotReadOnly,
                        ..Response::refusal(error, &request.id)
                    };
                }
                OperationType::Mutation if prepared.plan.effect != Effect::Standalone => {
                    self.transact(caller.clone(), &prepared, request).await
                }
                _ => {
                    self.run(self.services.records.read(caller.clone()), &prepared, request, Origin::Client)
                        .await
                }
            };
            if prepared.plan.effect == Effect::Standalone
                || !self.should_retry(&caller, &executed, &mut attempt).await
            {
                return executed.into_response(&request.id);
            }
        }
    }

    /// Runs an operation inside `session`, as scripts do, and returns its data or its first error.
    pub async fn execute_in(&self, session: &Session, request: &Request) -> Result<Json> {
        let prepared =
            self.plans.prepare(&session.caller.shape, request).await.map_err(Refusal::into_error)?;
        match (prepared.plan.kind, prepared.plan.effect) {
            (OperationType::Subscription, _) => return Err(needs_socket()),
            (OperationType::Mutation, _) if request.read_only => {
                return Err(Error::forbidden("A query's handler cannot run a mutation"));
            }
            (_, Effect::Metadata | Effect::Standalone) => {
                return Err(Error::forbidden(
                    "A handler cannot change metadata, or run an action that has no transaction",
                ));
            }
            _ => {}
        }
        let executed = self.run(session.clone(), &prepared, request, Origin::Handler).await;
        match executed.errors.first() {
            Some(first) => Err(first.error.clone()),
            None => serde_json::from_slice(executed.data()).map_err(Error::internal),
        }
    }

    /// Plans against the tenant's current metadata. Before it refuses an unknown name, it looks for newer
    /// metadata, since the request may use what was just added through another gateway.
    pub(super) async fn prepare(
        &self,
        principal: &Principal,
        request: &Request,
    ) -> Result<(Caller, Prepared), Refusal> {
        self.services.records.database.check_in_service()?;
        let catalog = &self.services.catalog;
        let caller = catalog.caller(principal).await?;
        let refusal = match self.plans.prepare(&caller.shape, request).await {
            Ok(prepared) => return Ok((caller, prepared)),
            Err(refusal) => refusal,
        };
        if !may_be_outdated(&refusal.0) || !catalog.refresh(&caller).await.unwrap_or(false) {
            return Err(refusal);
        }
        let caller = catalog.caller(principal).await?;
        let prepared = self.plans.prepare(&caller.shape, request).await?;
        Ok((caller, prepared))
    }

    /// The response to one event of a subscription, given in the form that `call` describes.
    pub(super) async fn render(
        &self,
        session: Session,
        prepared: &Prepared,
        request: &Request,
        event: Json,
    ) -> Response {
        let root =
            prepared.plan.root.steps.iter().map(|step| (step.name.to_string(), event.clone())).collect();
        let run = Run::new(self.context(session, request), &prepared.variables);
        run.query(&prepared.plan.root, Json::Object(root)).await.into_response(&request.id)
    }

    async fn should_retry(&self, caller: &Caller, executed: &Executed, attempt: &mut u32) -> bool {
        for error in executed.errors.iter().map(|located| &located.error) {
            match error.retry() {
                Some(Retry::StaleMetadata)
                    if self.services.catalog.refresh(caller).await.unwrap_or(false) =>
                {
                    return true;
                }
                Some(_) if *attempt < ATTEMPTS => {
                    tokio::time::sleep(Duration::from_millis(rand::random_range(0..2_u64 << *attempt))).await;
                    *attempt += 1;
                    return true;
                }
                _ => {}
            }
        }
        // A view's name or a key of `_values` is no part of the schema, so planning could not have missed it.
        may_be_outdated(&executed.errors) && self.services.catalog.refresh(caller).await.unwrap_or(false)
    }

    async fn transact(&self, caller: Caller, prepared: &Prepared, request: &Request) -> Executed {
        let intent =
            if prepared.plan.effect == Effect::Metadata { Intent::Metadata } else { Intent::Records };
        let attempt = async {
            let session = self.services.records.begin(caller, intent).await?;
            let executed = self.run(session.clone(), prepared, request, Origin::Client).await;
            if executed.errors.is_empty() {
                session.commit().await?;
                if session.changed_access() {
                    self.services.catalog.announce(Change::Access(session.caller.tenant.id));
                }
            }
            Ok::<_, Error>(executed)
        };
        attempt.await.unwrap_or_else(|error| Executed::failed(vec![error.into()]))
    }

    async fn run(
        &self,
        session: Session,
        prepared: &Prepared,
        request: &Request,
        origin: Origin,
    ) -> Executed {
        let root = &prepared.plan.root;
        let mut run = Run::new(self.context(session, request), &prepared.variables);
        if prepared.plan.kind == OperationType::Query {
            return run.query(root, Json::Null).await;
        }
        let mut fetched = Vec::with_capacity(root.steps.len());
        let mut previous = Effect::default();
        for step in &root.steps {
            if origin == Origin::Client {
                run.context.session.start_root_field();
            }
            // Each field sees the metadata, and runs under the grants, that those before it have left.
            if std::mem::replace(&mut previous, step.effect()) == Effect::Metadata {
                match self.services.catalog.caller_within(&run.context.session).await {
                    Ok(caller) => run.context.session.caller = caller,
                    Err(error) => return Executed::failed(vec![error.into()]),
                }
            }
            fetched.push(run.root_field(step).await);
            if fetched.last().is_some_and(Result::is_err) {
                break;
            }
        }
        run.mutation(root, fetched)
    }

    fn context(&self, session: Session, request: &Request) -> Call<()> {
        Call {
            session,
            services: self.services.clone(),
            schemas: self.schemas.clone(),
            uploads: request.uploads.clone(),
            args: Arc::default(),
            parent: (),
        }
    }
}

/// Whether newer metadata could make the errors go away.
fn may_be_outdated(errors: &[Located]) -> bool {
    errors.iter().any(|located| located.error.is_of_unknown_name())
}

fn needs_socket() -> Error {
    Error::bad_input("A subscription needs a WebSocket, with the protocol graphql-transport-ws")
}
