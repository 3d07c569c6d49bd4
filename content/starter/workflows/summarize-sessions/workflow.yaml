# yaml-language-server: $schema=../../schemas/workflow.schema.json
name: Summarise sessions
description: Has a model write the summary of each session that ends. Its own sessions start no run.
enabled: false
max_cost_usd: 1
triggers:
  - type: session
graph:
  entry: write
  nodes:
    - id: write
      type: summarize
      session: '{{.Event.Payload.short_id}}'
      provider: claude # or codex, gemini, opencode or openai
