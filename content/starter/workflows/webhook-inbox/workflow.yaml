# yaml-language-server: $schema=../../schemas/workflow.schema.json
name: Webhook inbox
description: >-
  Keeps each signed POST to /hooks/inbox/<source> in the table webhook-inbox.
  It needs `daybook secret set INBOX_SECRET` and `daybook serve --engine`.
enabled: false
queue:
  max_size: 1000
triggers:
  - type: webhook
    path: /hooks/inbox/{source}
    method: POST
    secret_ref: INBOX_SECRET
graph:
  entry: delivery
  nodes:
    - id: delivery
      type: transform
      engine: jq
      input: '{{toJson .Event.Payload}}'
      expression: |
        {
          source: (.path | rtrimstr("/") | split("/") | last),
          event: (.headers["X-Github-Event"] // .headers["X-Gitlab-Event"] // ""),
          body: (.body // .body_raw)
        }
    - id: keep
      type: datatable_insert
      table: webhook-inbox
      row:
        source: '{{.Node.delivery.result.source}}'
        event: '{{.Node.delivery.result.event}}'
        body: '{{toJson .Node.delivery.result.body}}'
  edges:
    - { from: delivery, to: keep }
