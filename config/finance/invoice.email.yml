name: invoice_due
subject: Invoice ${number} is due on ${due_date}
text: |
  Invoice ${number} for ${account.name} is due on ${due_date}. The balance is ${balance}.
