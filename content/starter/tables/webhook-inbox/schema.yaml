name: Webhook inbox
description: Written by the workflow webhook-inbox.
columns:
  - { id: c1, name: source, type: string, indexed: true }
  - { id: c2, name: event, type: string }
  - { id: c3, name: body, type: json }
  - { id: c4, name: handled, type: bool, default: false }
