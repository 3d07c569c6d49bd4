# yaml-language-server: $schema=../../schemas/workflow.schema.json
name: WORKFLOW_ID
description: Takes signed requests. It needs `daybook secret set WEBHOOK_SECRET` and `daybook serve --engine`.
enabled: false
triggers:
  - type: webhook
    path: /hooks/WORKFLOW_ID
    method: POST
    secret_ref: WEBHOOK_SECRET
graph:
  entry: action
  nodes:
    - id: action
      type: transform
      engine: jq
      expression: '.Event.Payload.body.action // "nothing"'
    - id: done
      type: end
      result: 'Heard of {{.Node.action.result}}'
  edges:
    - { from: action, to: done }
