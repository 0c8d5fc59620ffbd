//! An expense-claims application declared in Rust, with a trigger, a workflow, an approval and a custom action.
//!
//! It has the whole command line: try `cargo run --example embedded -- dev`.

use std::process::ExitCode;

use plinth::declare::*;
use plinth::{Error, Gateway, GatewayBuilder, HandlerContext};
use serde_json::{Value, json};

fn main() -> ExitCode {
    application(Gateway::builder()).run_cli()
}

pub fn application(gateway: GatewayBuilder) -> GatewayBuilder {
    let claim = object("claim", "Claim")
        .label_expression("{{ purpose }}")
        .attribute(text("purpose", "Purpose").required())
        .attribute(currency("amount", "Amount").required())
        .attribute(text("category", "Category").readonly())
        .attribute(boolean("approved", "Approved").readonly())
        .trigger("categorise", &["beforeInsert", "beforeUpdate"]);

    let sign_off = approval("sign_off", "claim")
        .condition("amount > 0")
        .on_submission(field_update("approved", false))
        .step(user_step("Manager", "created_by.manager_id").skip_condition("amount < 100"))
        .on_approval(field_update("approved", true));

    let pay_out = workflow("pay_out", "claim")
        .on_field_change(&["approved"])
        .condition("approved")
        .action(task_creation("Pay ${amount} for ${purpose}").due_date("TODAY() + 5"));

    let approved_total = query("approved_total")
        .description("The sum of the approved claims that the caller can read.")
        .input(text("category", "Category").required())
        .output(currency("total", "Total"))
        .roles(&["member"]);

    gateway
        .declare(claim)
        .declare(sign_off)
        .declare(pay_out)
        .declare(approved_total)
        .handler("categorise", categorise)
        .handler("approved_total", sum_approved)
}

async fn categorise(context: HandlerContext) -> Result<Value, Error> {
    let purpose = context.record()["purpose"].as_str().unwrap_or_default().to_lowercase();
    if purpose.contains("parking fine") {
        return Err(context.reject("Fines cannot be claimed"));
    }
    let is_travel = ["train", "flight", "hotel"].iter().any(|word| purpose.contains(word));
    context.set("category", if is_travel { "travel" } else { "other" });
    Ok(Value::Null)
}

async fn sum_approved(context: HandlerContext) -> Result<Value, Error> {
    const SUM: &str = "query($category: String!) {
        claims(filter: { approved: { eq: true }, category: { eq: $category } }) { aggregate { sum { amount } } }
    }";
    let data = context.graphql(SUM, context.input().clone()).await?;
    Ok(json!({ "total": data["claims"]["aggregate"]["sum"]["amount"] }))
}
