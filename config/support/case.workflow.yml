name: escalate_case
description: Raises the priority of an open case that has passed its service level, and tells the on-call system.
object: case
triggerType: scheduled
schedule: { cron: "*/15 * * * *" }
condition: sla_breached AND status IN ("new", "working")
actions:
  - type: fieldUpdate
    field: priority
    formula: CASE WHEN priority = "low" THEN "medium" WHEN priority = "medium" THEN "high" ELSE "critical" END
  - { type: fieldUpdate, field: status, value: escalated }
  - { type: fieldUpdate, field: escalated_at, value: NOW() }
  # Skipped, with a note in the run, until ESCALATION_WEBHOOK_URL is set for the tenant or the process.
  - type: httpCall
    url: ${env.ESCALATION_WEBHOOK_URL}
    body:
      event: case.escalated
      case: { id: "${id}", number: "${number}", subject: "${subject}", priority: "${priority}" }
