# yaml-language-server: $schema=../../schemas/workflow.schema.json
name: WORKFLOW_ID
description: Fails if an address does not answer on a weekday morning.
enabled: false
triggers:
  - type: cron
    schedule: '0 8 * * MON-FRI'
    timezone: UTC
env:
  - { name: URL, widget: url, required: true, desc: The address to check. Set it in env.yaml. }
graph:
  entry: fetch
  nodes:
    - id: fetch
      type: http
      url: '{{.Env.URL}}'
      retry: { max: 2, backoff_sec: 5 }
    - id: done
      type: end
      result: 'It answered with {{.Node.fetch.status}}'
  edges:
    - { from: fetch, to: done }
