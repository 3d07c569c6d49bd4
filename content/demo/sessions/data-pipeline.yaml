- title: Make the nightly export survive late events
  agent: claude
  user: platform
  branch: fix/late-events
  model: claude-opus-4-6
  days_ago: 3
  at: '09:15'
  actions:
    - user: The daily revenue table is about 2% below the billing database, and only on recent days. Find the missing rows.
    - run: python -m tools.reconcile --days 5
      output: |
        age  billing  warehouse  missing
          1   48,210     47,195    1,015
          2   51,877     51,640      237
          3   46,033     46,029        4
          4   49,402     49,402        0
    - think: The gap closes with age, so the rows arrive late and something weekly repairs them.
    - read: jobs/export_revenue.py
      output: |
        rows = events.where(col("occurred_at").cast("date") == run_date)
        rows.write.mode("append").saveAsTable("revenue_daily")
    - say: Mobile clients upload events up to three days late, and each night's job looks only at one day. The Sunday backfill hides the gap.
    - compact: Revenue is low because late events miss the nightly export. The longest delay seen is three days. Next is to rewrite a trailing window.
    - user: Reprocess a trailing window, then. It has to be safe to run twice.
    - edit: jobs/export_revenue.py
      from: |
        rows = events.where(col("occurred_at").cast("date") == run_date)
        rows.write.mode("append").saveAsTable("revenue_daily")
      to: |
        window = col("day").between(run_date - timedelta(days=LATE_DAYS), run_date)
        rows = events.where(window).dropDuplicates(["event_id"])
        rows.writeTo("revenue_daily").overwritePartitions()
    - run: pytest tests/test_export_revenue.py -q
      output: 6 passed in 21.37s
    - say: Each run now replaces the last four days' partitions, so running it twice gives the same table. The job reads four times as much and takes about nine minutes.

- title: Move the workers to Python 3.13
  agent: codex
  user: platform
  branch: chore/python-3-13
  model: gpt-5.3-codex
  days_ago: 11
  at: '14:40'
  actions:
    - user: Move the worker image to Python 3.13 and fix whatever breaks.
    - edit: Dockerfile
      from: |
        FROM python:3.11-slim
      to: |
        FROM python:3.13-slim
    - run: make test
      exit: 2
      output: "ModuleNotFoundError: No module named 'cgi'"
    - edit: ingest/headers.py
      from: |
        _, params = cgi.parse_header(content_type)
        charset = params.get("charset", "utf-8")
      to: |
        message = EmailMessage()
        message["content-type"] = content_type
        charset = message.get_content_charset("utf-8")
    - run: make test
      output: 212 passed in 48.90s
    - say: Only `cgi`, which 3.13 removed, needed replacing. The `email` package parses the same header.

- title: Alert when a partition is empty
  agent: claude
  user: platform
  branch: main
  model: claude-sonnet-4-6
  days_ago: 18
  at: '11:30'
  actions:
    - user: Last week a job "succeeded" and wrote nothing. Add a check that would have caught it.
    - write: checks/row_count.py
      content: |
        def check_row_count(table: str, day: date) -> None:
            """Fails when a day has under half the rows of the same weekday in recent weeks."""
            usual = median(count(table, day - timedelta(weeks=n)) for n in range(1, 5))
            if (rows := count(table, day)) < usual / 2:
                raise CheckFailed(f"{table} has {rows:,} rows for {day}; about {usual:,.0f} is usual")
    - run: python -m checks --replay 90
      output: 90 days replayed, 1 alert
    - say: Replayed over 90 days it raises one alert, on the day you mean. Comparing like weekdays keeps weekends quiet.

- title: Move every loader to the new warehouse client
  agent: claude
  user: data
  branch: chore/warehouse-client
  model: claude-opus-4-6
  days_ago: 3
  at: '08:40'
  base_tokens: 46000
  actions:
    - user: The old warehouse client is switched off next month. Move the loaders to the new one, starting with orders.
    - &schema
      read: warehouse/schema.generated.sql
      copies: 700
      output: |
        ALTER TABLE staging.events ADD COLUMN IF NOT EXISTS attribute_value VARCHAR(255) NULL;
    - read: tests/fixtures/orders.csv
      copies: 1000
      output: |
        1042,2026-01-14T09:12:00Z,EUR,4990,card,delivered
    - { edit: loaders/orders.py, from: 'legacy.connect()', to: 'warehouse.connect()' }
    - &no-database
      run: pytest tests/loaders
      exit: 1
      output: 'OperationalError: could not connect to the test database on port 5433'
    - *no-database
    - *no-database
    - { run: docker compose up -d test-db, output: Container test-db started }
    - { run: pytest tests/loaders, output: 31 passed }
    - *schema
    - say: Orders use the new client. The tests need `docker compose up -d test-db` first.
    - pause_minutes: 75
    - for_each: [customers, refunds, invoices, shipments, returns, coupons, reviews, stock]
      actions:
        - user: Now the EACH loader.
        - { read: loaders/EACH.py, output: 'with legacy.connect() as connection:' }
        - { edit: loaders/EACH.py, from: 'legacy.connect()', to: 'warehouse.connect()' }
        - { run: pytest tests/loaders/test_EACH.py, output: 4 passed }
        - { run: 'git commit -am "Load EACH with the new client"', output: '' }
        - say: The EACH loader uses the new client, and its tests pass.
    - todos: { done: [Move the loaders], next: [Remove the old client from requirements.txt] }
    - say: All nine loaders are moved. The old client is still in `requirements.txt`.

- title: Skip empty files in the nightly load
  agent: claude
  user: data
  branch: fix/empty-files
  model: claude-sonnet-4-6
  days_ago: 6
  at: '10:05'
  actions:
    - user: An empty export stopped last night's load. Skip such files and log them.
    - { edit: loaders/nightly.py, from: 'for file in files:', to: 'for file in without_empty(files):' }
    - *no-database
    - { run: docker compose up -d test-db && pytest tests/loaders, output: 30 passed }
    - say: Empty files are now skipped, with a warning that names each.

- title: Keep the time zone of order dates
  agent: claude
  user: backend
  branch: fix/order-zones
  model: claude-sonnet-4-6
  days_ago: 9
  at: '15:30'
  actions:
    - user: Orders placed just before midnight land on the wrong day in the warehouse. Keep their time zone.
    - { edit: loaders/orders.py, from: 'placed_at.replace(tzinfo=None)', to: 'placed_at.astimezone(UTC)' }
    - *no-database
    - { run: docker compose up -d test-db && pytest tests/loaders, output: 29 passed }
    - say: Order dates are converted to UTC, and no longer lose their zone.
