name: onboard_employee
description: Gives the HR contact a checklist for each new employee.
object: employee
triggerType: onCreate
condition: status = "onboarding"
actions:
  - type: taskCreation
    subject: Prepare a laptop and accounts for ${first_name} ${last_name}
    assignee: ${hr_contact_id}
    dueDate: ${start_date - 3}
    priority: high
  - type: taskCreation
    subject: Welcome ${first_name} on the first day
    assignee: ${hr_contact_id}
    dueDate: ${start_date}
  - type: taskCreation
    subject: Check in with ${first_name} after a month
    assignee: ${hr_contact_id}
    dueDate: ${start_date + 30}
