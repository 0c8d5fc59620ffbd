//! `plinth_sum(value, places)`: the exact sum of decimals, and zero when there are none.

use rusqlite::functions::{Aggregate, Context};
use rusqlite::types::Value as Stored;
use rust_decimal::Decimal;

use super::{Finish, failure, read};
use crate::formula::overflow;
use crate::value::{Type, Value};

pub(super) struct Sum(pub Finish);

#[derive(Default)]
pub(super) struct Total {
    digits: i128,
    scale: u32,
}

impl Aggregate<Total, Stored> for Sum {
    fn init(&self, call: &mut Context<'_>) -> rusqlite::Result<Total> {
        Ok(Total { digits: 0, scale: call.get(1)? })
    }

    fn step(&self, call: &mut Context<'_>, total: &mut Total) -> rusqlite::Result<()> {
        if let Value::Decimal(number) = read(call.get_raw(0), &Type::Decimal { scale: total.scale })? {
            total.digits = total.digits.checked_add(number.mantissa()).ok_or_else(|| failure(overflow()))?;
        }
        Ok(())
    }

    fn finalize(&self, _: &mut Context<'_>, total: Option<Total>) -> rusqlite::Result<Stored> {
        let Total { digits, scale } = total.unwrap_or_default();
        let sum = Decimal::try_from_i128_with_scale(digits, scale);
        (self.0)(sum.map(Value::Decimal).map_err(|_| overflow()))
    }
}
