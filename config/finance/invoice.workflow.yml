name: invoice_reminder
description: Reminds the billing contact seven days before an unpaid invoice is due.
object: invoice
triggerType: scheduled
schedule: { frequency: daily, time: "09:00" }
condition: status = "sent" AND balance > 0 AND due_date = TODAY() + 7
actions:
  - { type: emailAlert, template: invoice_due, recipients: contact.email, cc: owner_id }
