# yaml-language-server: $schema=../../schemas/workflow.schema.json
name: WORKFLOW_ID
description: Greets somebody. Try `daybook run WORKFLOW_ID name=team`.
enabled: false

triggers:
  - type: manual

graph:
  entry: greet
  nodes:
    - id: greet
      type: transform
      engine: gotemplate
      expression: 'Hello, {{.Event.Payload.name | default "world"}}!'
    - id: done
      type: end
      result: '{{.Node.greet.result}}'
  edges:
    - { from: greet, to: done }
