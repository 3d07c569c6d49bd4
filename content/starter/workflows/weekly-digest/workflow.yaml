# yaml-language-server: $schema=../../schemas/workflow.schema.json
name: Weekly digest
description: Each Monday, posts what the team did in the last seven days to Slack. It needs connectors/slack.yaml.
enabled: false
triggers:
  - type: cron
    schedule: '0 8 * * MON'
    timezone: UTC
  - type: manual
env:
  - name: CHANNEL
    desc: The id of the Slack channel, such as C0123456789. Set it in env.yaml.
graph:
  entry: week
  nodes:
    - id: week
      type: digest
      since: 7d
      timezone: UTC
    - id: any
      type: branch
      expr: '{{.Node.week.sessions}} > 0'
    - id: post
      type: channel
      channel: slack
      op: send_message
      args:
        channel: '{{.Env.CHANNEL}}'
        text: '{{.Node.week.text}}'
    - id: quiet
      type: end
      result: No session was active.
  edges:
    - { from: week, to: any }
    - { from: any, to: post, case: 'true' }
    - { from: any, to: quiet, case: default }
