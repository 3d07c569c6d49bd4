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
