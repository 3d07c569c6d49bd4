name: Budget alerts
description: Written by the workflow budget-alert, once for each month that passes the budget, and once for each that has unpriced calls.
primary_key: [month]
columns:
  - { id: c1, name: month, type: string, required: true }
  - { id: c2, name: cost_usd, type: float }
  - { id: c3, name: budget_usd, type: float }
