# yaml-language-server: $schema=../../schemas/workflow.schema.json
name: Budget alert
description: Each day, compares this month's spend with a budget, and raises the alarm once a month. It also says, once, if unpriced calls keep it from knowing.
enabled: false
triggers:
  - type: cron
    schedule: '0 7 * * *'
    timezone: UTC
  - type: manual
env:
  - name: MONTHLY_BUDGET_USD
    widget: number
    default: '500'
    desc: Set your own in env.yaml.
  - name: ALERT_URL
    widget: secret
    desc: An incoming webhook, such as Slack's, that takes {"text"}. Without one, alerts only go in the table.
graph:
  entry: month
  nodes:
    - id: month
      type: sessions_query
      since: '{{now "2006-01"}}'
      timezone: UTC
      limit: 1
    - id: over
      type: branch
      expr: '{{.Node.month.stats.cost_usd | default 0}} > {{.Env.MONTHLY_BUDGET_USD}}'
    - id: unpriced
      type: branch
      expr: '{{.Node.month.stats.unpriced_calls}} > 0'
    - id: alarm
      type: transform
      engine: gotemplate
      expression: '{{now "2006-01"}}{{if ne .Node.over.verdict "true"}} unpriced{{end}}'
    - id: told
      type: datatable_exists
      table: budget-alerts
      where: { month: '{{.Node.alarm.result}}' }
    - id: can_post
      type: branch
      expr: '{{ne .Secret.ALERT_URL ""}}'
    - id: post
      type: http
      method: POST
      url: '{{.Secret.ALERT_URL}}'
      headers: { Content-Type: application/json }
      body: >-
        {"text": "{{if eq .Node.over.verdict "true"}}Agent spend this month is
        {{if .Node.month.stats.cost_incomplete}}at least {{end}}${{printf "%.2f" .Node.month.stats.cost_usd}},
        over the budget of ${{.Env.MONTHLY_BUDGET_USD}}.{{else}}Some of this month's agent calls have no price,
        so the budget cannot be checked. Run daybook prices refresh.{{end}}"}
      retry: { max: 2, backoff_sec: 5 }
    - id: record
      type: datatable_upsert
      table: budget-alerts
      row:
        month: '{{.Node.alarm.result}}'
        cost_usd: '{{.Node.month.stats.cost_usd | default ""}}'
        budget_usd: '{{.Env.MONTHLY_BUDGET_USD}}'
    - id: quiet
      type: end
      result: Nothing new to report.
  edges:
    - { from: month, to: over }
    - { from: over, to: alarm, case: 'true' }
    - { from: over, to: unpriced, case: default }
    - { from: unpriced, to: alarm, case: 'true' }
    - { from: unpriced, to: quiet, case: default }
    - { from: alarm, to: told }
    - { from: told, to: can_post, case: 'false' }
    - { from: told, to: quiet, case: 'true' }
    - { from: can_post, to: post, case: 'true' }
    - { from: can_post, to: record, case: default }
    - { from: post, to: record }
