- name: discount_requested
  subject: Please approve ${discount}% on quote ${number}
  text: |
    ${submitter.name || submitter.email || "Someone"} asks for a discount of ${discount}% on ${name}.

- name: discount_decided
  subject: The discount on quote ${number} is ${approval_status}
  text: |
    The discount of ${discount}% on ${name} is ${approval_status}.
