//! A clock that moves only when told to.

use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

/// Clones share the time.
#[derive(Clone)]
pub struct TestClock(Arc<Mutex<SystemTime>>);

impl TestClock {
    /// `instant` is like `2026-03-08T06:59:00Z`.
    pub fn at(instant: &str) -> Self {
        Self(Arc::new(Mutex::new(parse(instant))))
    }

    pub fn set(&self, instant: &str) {
        *self.0.lock().unwrap() = parse(instant);
    }

    pub fn advance(&self, by: Duration) {
        *self.0.lock().unwrap() += by;
    }
}

fn parse(instant: &str) -> SystemTime {
    let micros = instant.parse::<jiff::Timestamp>().unwrap().as_microsecond();
    SystemTime::UNIX_EPOCH + Duration::from_micros(micros.try_into().unwrap())
}

impl plinth::Clock for TestClock {
    fn now(&self) -> SystemTime {
        *self.0.lock().unwrap()
    }
}
