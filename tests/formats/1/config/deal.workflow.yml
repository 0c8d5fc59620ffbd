- name: announce_win
  object: deal
  triggerType: onFieldChange
  field: stage
  condition: stage = "won"
  actions:
    - { type: emailAlert, template: won, recipients: owner_id }
- name: large_deal
  object: deal
  condition: amount > 10000
  allowSelfApproval: true
  steps:
    - { name: Board, approverType: role, approver: owner }
  finalApprovalActions:
    - { type: fieldUpdate, field: stage, value: approved }
