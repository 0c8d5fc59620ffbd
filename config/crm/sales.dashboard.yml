name: sales
label: Sales
widgets:
  - name: open_pipeline
    type: metric
    object: opportunity
    filters: [[is_closed, "=", false]]
    measure: { function: sum, field: amount }
  - name: pipeline_by_stage
    type: funnel
    object: opportunity
    groupBy: [stage]
    measure: { function: sum, field: amount }
  - name: won_by_month
    type: line
    object: opportunity
    filters: [[stage, "=", closed_won]]
    groupBy: [close_date]
    bucket: month
    measure: { function: sum, field: amount }
  - { name: leads_by_source, type: pie, object: lead, groupBy: [source] }
