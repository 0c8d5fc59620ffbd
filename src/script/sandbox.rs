//! The QuickJS side of a call: a fresh runtime under limits, on a thread that may block.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use rquickjs::{CaughtError, Coerced, Context, Ctx, Function, Module, Object, Promise, Runtime, Value};

use super::{Failure, Script};
use crate::settings::Limits;

/// QuickJS checks its own depth against the first; the rest is room for the frames that it does not count.
const SCRIPT_STACK: usize = 1 << 20;
const THREAD_STACK: usize = 4 << 20;
const LONGEST_MESSAGE: usize = 500;

/// The memory and time that a call may use. Clones share the time.
#[derive(Clone)]
pub(super) struct Budget {
    bytes: usize,
    started: Instant,
    time: Arc<Mutex<Duration>>,
}

/// Ends a script by leaving it no time.
pub(super) struct Stop(Budget);

impl Budget {
    pub fn new(limits: &Limits) -> Self {
        let time = Arc::new(Mutex::new(Duration::from_millis(limits.script_ms)));
        Self { bytes: limits.script_bytes, started: Instant::now(), time }
    }

    pub fn left(&self) -> Duration {
        self.time.lock().unwrap_or_else(PoisonError::into_inner).saturating_sub(self.started.elapsed())
    }

    pub fn extend(&self, by: Duration) {
        let mut time = self.time.lock().unwrap_or_else(PoisonError::into_inner);
        *time = time.saturating_add(by);
    }

    pub fn stop_on_drop(&self) -> Stop {
        Stop(self.clone())
    }
}

impl Drop for Stop {
    fn drop(&mut self) {
        *self.0.time.lock().unwrap_or_else(PoisonError::into_inner) = Duration::ZERO;
    }
}

/// Not tokio's blocking pool: scripts wait for SQL, and must not fill a pool that SQL may need.
pub(super) fn thread<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<JoinHandle<T>, Failure> {
    let builder = std::thread::Builder::new().name("plinth-script".to_owned()).stack_size(THREAD_STACK);
    builder.spawn(work).map_err(Failure::other)
}

pub(super) fn exports(file: &str, source: &str, budget: &Budget) -> Result<Vec<String>, Failure> {
    in_runtime(budget, |ctx| {
        ctx.eval::<(), _>("globalThis.console = new Proxy({}, { get: () => () => {} })")?;
        let mut names = Vec::new();
        for export in evaluate(ctx, file, source)?.props::<String, Value>() {
            let (name, value) = export?;
            names.extend(value.is_function().then_some(name));
        }
        Ok(names)
    })
}

/// JSON text goes in and out, and to and from `host`, which answers nothing once the call is over.
pub(super) fn call(
    script: &Script,
    function: &str,
    input: String,
    budget: &Budget,
    host: impl Fn(String) -> Option<String> + 'static,
) -> Result<String, Failure> {
    in_runtime(budget, |ctx| {
        let prepare: Function = evaluate(ctx, "plinth", include_str!("context.js"))?.get("prepare")?;
        let invoke: Function = prepare.call((Function::new(ctx.clone(), host)?,))?;
        let handler: Function = evaluate(ctx, &script.file, &script.source)?.get(function)?;
        invoke.call::<_, Promise>((handler, input))?.finish()
    })
}

fn evaluate<'js>(ctx: &Ctx<'js>, file: &str, source: &str) -> rquickjs::Result<Object<'js>> {
    let (module, evaluated) = Module::declare(ctx.clone(), file, source)?.eval()?;
    evaluated.finish::<()>()?;
    module.namespace()
}

fn in_runtime<T>(budget: &Budget, work: impl FnOnce(&Ctx<'_>) -> rquickjs::Result<T>) -> Result<T, Failure> {
    let runtime = Runtime::new().map_err(Failure::other)?;
    let context = Context::full(&runtime).map_err(Failure::other)?;
    runtime.set_memory_limit(budget.bytes);
    runtime.set_max_stack_size(SCRIPT_STACK);
    let watched = budget.clone();
    runtime.set_interrupt_handler(Some(Box::new(move || watched.left().is_zero())));
    context.with(|ctx| {
        work(&ctx).map_err(|error| {
            let caught = CaughtError::from_error(&ctx, error);
            if budget.left().is_zero() { Failure::Time } else { explain(caught) }
        })
    })
}

fn explain(caught: CaughtError<'_>) -> Failure {
    let (message, stack) = match caught {
        CaughtError::Error(rquickjs::Error::Allocation) => return Failure::Memory,
        CaughtError::Error(rquickjs::Error::WouldBlock) => {
            return Failure::other("it waits for a promise that nothing will settle");
        }
        CaughtError::Error(error) => return Failure::other(error),
        // QuickJS throws null when it has no room left even for the error.
        CaughtError::Value(value) if value.is_null() => return Failure::Memory,
        CaughtError::Value(value) => (value.get::<Coerced<String>>().ok().map(|text| text.0), None),
        CaughtError::Exception(exception) => (exception.message(), exception.stack()),
    };
    match message.unwrap_or_default().as_str() {
        "out of memory" => Failure::Memory,
        message => Failure::Threw {
            message: message.chars().take(LONGEST_MESSAGE).collect(),
            stack: stack.unwrap_or_default(),
        },
    }
}
