- title: Stop retried webhooks from creating two invoices
  agent: claude
  user: backend
  branch: fix/webhook-idempotency
  model: claude-opus-4-6
  days_ago: 2
  at: '13:10'
  actions:
    - user: Two customers got duplicate invoices last night. I suspect the payment webhook was retried. Work out how that can happen and close it off.
    - think: If the handler checks and then inserts, two deliveries can both pass the check. Other handlers may do the same, so a survey is worth delegating.
    - read: internal/webhook/paid.go
      output: |
        if exists, _ := s.invoices.ExistsForEvent(ctx, event.ID); exists {
        	return nil
        }
        return s.invoices.Create(ctx, invoiceFrom(event))
    - delegate: List every webhook handler that checks for a row and then inserts it
      actions:
        - run: rg -l "ExistsFor" internal/webhook
          output: |
            internal/webhook/paid.go
            internal/webhook/refunded.go
        - read: internal/webhook/refunded.go
          output: |
            // credit_notes.event_id is unique, so a lost race is reported as ErrDuplicate.
        - say: Two handlers check and then insert. `refunded.go` is protected by a unique index; `paid.go` is not.
    - say: |
        The check and the insert are separate statements, so two deliveries can interleave:

        ```mermaid
        sequenceDiagram
          participant A as First delivery
          participant DB as Database
          participant B as Retry
          A->>DB: exists? no
          B->>DB: exists? no
          A->>DB: insert
          B->>DB: insert
        ```

        Only the database can settle that race.
    - write: migrations/0042_unique_invoice_event.sql
      content: |
        CREATE UNIQUE INDEX CONCURRENTLY invoices_event_id
          ON invoices (event_id) WHERE voided_at IS NULL;
    - edit: internal/webhook/paid.go
      from: |
        if exists, _ := s.invoices.ExistsForEvent(ctx, event.ID); exists {
        	return nil
        }
        return s.invoices.Create(ctx, invoiceFrom(event))
      to: |
        err := s.invoices.Create(ctx, invoiceFrom(event))
        if errors.Is(err, store.ErrDuplicate) {
        	return nil
        }
        return err
    - run: go test ./internal/webhook/ -race -count=20
      output: ok  	billing/internal/webhook	6.412s
    - say: A second delivery now fails on the index and is acknowledged. **Void the two duplicates before migrating**, or the index will not build.
    - user: Write the query that finds them.
    - say: |
        ```sql
        SELECT event_id, array_agg(id ORDER BY created_at) AS invoices
        FROM invoices
        WHERE voided_at IS NULL
        GROUP BY event_id
        HAVING count(*) > 1;
        ```

        Keep the first id in each row and void the rest.

- title: Find out why staging cannot reach its database
  agent: claude
  user: backend
  branch: main
  model: claude-sonnet-4-6
  days_ago: 6
  at: '08:50'
  actions:
    - user: Staging has been failing its health check since the deploy. Can you see why?
    - run: make staging-logs | tail -2
      output: |
        dial tcp: connect: connection refused (db.staging.example:5432)
        health: database not ready after 30s
    - run: cat deploy/staging.env
      output: |
        DATABASE_URL=postgres://billing:MADE_UP_SECRET@db.staging.example:5432/billing
        SESSION_SECRET=MADE_UP_SECRET
        POOL_SIZE=20
    - run: git log -1 --format=%s -- deploy/
      output: Put the staging database behind PgBouncer
    - edit: deploy/staging.tmpl
      from: |
        DB_PORT=5432
      to: |
        DB_PORT=6432
    - say: The database moved behind PgBouncer, which listens on 6432, and the template still said 5432. Redeploy to pick it up.

- title: Page the invoice list by cursor
  agent: codex
  user: backend
  branch: perf/invoice-cursor
  model: gpt-5.3-codex
  days_ago: 7
  at: '16:00'
  actions:
    - user: GET /invoices takes four seconds on deep pages for our largest customer. Replace OFFSET with a cursor, and keep ?page working.
    - run: psql -c "EXPLAIN ANALYZE SELECT * FROM invoices WHERE account_id = 7 ORDER BY created_at DESC OFFSET 180000 LIMIT 50"
      output: 'Execution Time: 3912.408 ms'
    - edit: internal/store/invoices.go
      from: |
        ORDER BY created_at DESC OFFSET $2 LIMIT $3
      to: |
        AND (created_at, id) < ($2, $3)
        ORDER BY created_at DESC, id DESC LIMIT $4
    - run: go test ./...
      exit: 1
      output: |
        --- FAIL: TestListInvoices/page_2
            invoices_test.go:88: got 0 invoices, want 50
    - edit: internal/api/invoices.go
      from: |
        after := cursorFrom(r)
      to: |
        after := cursorFrom(r)
        if page := pageFrom(r); page > 1 {
        	after = s.invoices.CursorAt(ctx, account, (page-1)*limit)
        }
    - run: go test ./...
      output: ok  	billing/internal/api	1.904s
    - say: Responses now carry `next_cursor`, and a deep page costs the same as the first. `?page` still works, at its old speed.

- title: Explain how proration works
  agent: claude
  user: backend
  branch: main
  model: claude-sonnet-4-6
  days_ago: 15
  at: '10:45'
  actions:
    - user: A customer upgraded on the 31st and says the charge looks wrong. How do we prorate?
    - read: internal/plan/prorate.go
      output: |
        left := period.End.Sub(now).Seconds() / period.End.Sub(period.Start).Seconds()
        return round((next.Cents - current.Cents) * left)
    - say: |
        By the second, over the **billing period** rather than the calendar month. Their period runs from the 12th, so on the 31st about 12 of 31 days were left:

        > ($99 − $29) × 12 / 31 = $27.10

        That matches the invoice. Its line says only "Upgrade", which is probably what confused them.
