name: Weekly cost digest
description: Written by the workflow cost-digest. Each row covers the seven days up to week_to.
primary_key: [week_to]
columns:
  - { id: c1, name: week_to, type: timestamp, required: true }
  - { id: c2, name: sessions, type: int }
  - { id: c3, name: prompts, type: int }
  - { id: c4, name: cost_usd, type: float }
  - { id: c5, name: costliest_project, type: string }
  - { id: c6, name: unpriced_models, type: json }
  - { id: c7, name: cost_incomplete, type: bool }
  - { id: c8, name: cost_approximate, type: bool }
