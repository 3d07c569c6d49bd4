# yaml-language-server: $schema=../../schemas/workflow.schema.json
name: WORKFLOW_ID
description: Counts the lines of a file that is pushed under inbox/.
enabled: false
triggers:
  - type: push
    paths: ['inbox/**']
graph:
  entry: read
  nodes:
    - id: read
      type: shell
      # Pushed text goes in through the environment, where no shell can mistake it for a command.
      command: [sh, -c, 'git -C "$DAYBOOK_LEDGER" show "$FILE"']
      env:
        FILE: '{{.Event.Payload.after}}:{{index .Event.Payload.files 0}}'
      parse_output: lines
      fail_on_exit: true
    - id: done
      type: end
      result: '{{index .Event.Payload.files 0}} has {{len .Node.read.parsed}} lines'
  edges:
    - { from: read, to: done }
