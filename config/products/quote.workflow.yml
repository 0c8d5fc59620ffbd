- name: discount_approval
  description: A discount above 15% needs the owner's manager, and above 20% a director too.
  object: quote
  condition: discount > 15
  initialSubmissionActions:
    - { type: fieldUpdate, field: approval_status, value: pending }
  steps:
    - name: Manager
      approverType: user
      approver: owner.manager_id
      entryActions:
        - { type: emailAlert, template: discount_requested, recipients: "${approver}" }
    - name: Director
      approverType: role
      approver: sales_director
      skipCondition: discount <= 20
  finalApprovalActions:
    - { type: fieldUpdate, field: approval_status, value: approved }
    - { type: emailAlert, template: discount_decided, recipients: "${submitter}" }
  finalRejectionActions:
    - { type: fieldUpdate, field: approval_status, value: rejected }
    - { type: emailAlert, template: discount_decided, recipients: "${submitter}" }
  recallActions:
    - { type: fieldUpdate, condition: discount > 15, field: approval_status, value: recalled }

- name: small_discount
  description: A discount that is brought down to 15% needs no approval.
  object: quote
  triggerType: onFieldChange
  field: discount
  condition: COALESCE(discount, 0) <= 15
  actions:
    - { type: fieldUpdate, field: approval_status, value: not_required }
