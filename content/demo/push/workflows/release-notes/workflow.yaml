name: Release notes
description: When a note is pushed, counts its entries and records a line about it.
enabled: true
triggers:
  - type: push
    paths: ['notes/**']
graph:
  entry: read
  nodes:
    - id: read
      type: shell
      description: Read the note as it was pushed.
      command:
        - sh
        - -c
        - git -C "$DAYBOOK_LEDGER" show "$NOTE" | grep '^- '
      env:
        NOTE: '{{.Event.Payload.after}}:{{index .Event.Payload.files 0}}'
      parse_output: lines
      fail_on_exit: true
    - id: count
      type: transform
      engine: gotemplate
      expression: '{{len .Node.read.parsed}} changes in {{index .Event.Payload.files 0}}'
    - id: done
      type: end
      result: 'Ready to announce: {{.Node.count.result}}'
  edges:
    - { from: read, to: count }
    - { from: count, to: done }
