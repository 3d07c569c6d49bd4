# yaml-language-server: $schema=../../schemas/workflow.schema.json
name: Weekly cost digest
description: Each Monday, adds the last seven days' sessions and spend to the table cost-digest.
enabled: false
triggers:
  - type: cron
    schedule: '0 6 * * MON'
    timezone: UTC
  - type: manual
graph:
  entry: week
  nodes:
    - id: week
      type: sessions_query
      since: 7d
      by: project
      limit: 1
    - id: costliest
      type: transform
      engine: jq
      input: '{{toJson .Node.week.stats.groups}}'
      expression: 'max_by(.cost_usd) | .key // ""'
    - id: record
      type: datatable_upsert
      table: cost-digest
      row:
        week_to: '{{now "2006-01-02"}}'
        sessions: '{{.Node.week.stats.sessions}}'
        prompts: '{{.Node.week.stats.prompts}}'
        cost_usd: '{{.Node.week.stats.cost_usd | default ""}}'
        cost_incomplete: '{{.Node.week.stats.cost_incomplete}}'
        cost_approximate: '{{.Node.week.stats.cost_approximate}}'
        costliest_project: '{{.Node.costliest.result}}'
        unpriced_models: '{{toJson .Node.week.stats.unpriced_models}}'
  edges:
    - { from: week, to: costliest }
    - { from: costliest, to: record }
