# yaml-language-server: $schema=../../schemas/workflow.schema.json
name: WORKFLOW_ID
description: Waits for a person before it acts.
enabled: false
triggers:
  - type: manual
graph:
  entry: ask
  nodes:
    - id: ask
      type: approval
      message: 'Release {{.Event.Payload.version | default "the latest version"}}?'
    - id: release
      type: shell
      command: [echo, 'Put the real command here.']
      fail_on_exit: true
    - id: declined
      type: end
      result: Nothing was released.
  edges:
    - { from: ask, to: release, case: approved }
    - { from: ask, to: declined, case: rejected }
