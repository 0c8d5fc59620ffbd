name: budget_nearly_spent
subject: ${name} has used ${budget_used}% of its budget
text: |
  ${name} has spent ${actual_cost} of ${budget}.
