# Written by `daybook init --ci github`. Running that again replaces all but the lines between BEGIN and END.
name: Daybook

on:
  push:
    branches: [__BRANCH__]
  pull_request:
  schedule:
    # Timers fire at most this often, and each pass uses a minute or two of Actions.
    - cron: '17 * * * *'
  workflow_dispatch:

permissions: {}

defaults:
  run:
    shell: bash

jobs:
  check:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - name: Install Daybook
        run: |
          npm install --prefix "$RUNNER_TEMP/daybook" --ignore-scripts --no-audit --no-fund __PACKAGE__
          echo "$RUNNER_TEMP/daybook/node_modules/.bin" >> "$GITHUB_PATH"
      - run: daybook workflow validate
      - run: daybook workflow test

  engine:
    # What the job's own token pushes starts no further workflow.
    if: github.event_name != 'pull_request'
    runs-on: ubuntu-latest
    timeout-minutes: 120
    concurrency:
      group: daybook-engine
      cancel-in-progress: false
    permissions:
      contents: write
      pages: read
    outputs:
      deploy: ${{ steps.upload.outcome == 'success' }}
      commit: ${{ steps.runs.outputs.commit }}
    steps:
      - uses: actions/checkout@v7
        with:
          ref: __BRANCH__
          # Triggers look at every commit since their last pass.
          fetch-depth: 0
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - name: Install Daybook
        run: |
          npm install --prefix "$RUNNER_TEMP/daybook" --ignore-scripts --no-audit --no-fund __PACKAGE__
          echo "$RUNNER_TEMP/daybook/node_modules/.bin" >> "$GITHUB_PATH"
      - uses: actions/cache@v6
        with:
          path: |
            .git/daybook/index
            .git/daybook/site
            .git/daybook/site-in-clear
          key: daybook-${{ github.sha }}
          restore-keys: daybook-
      # A workflow whose programs or keys are missing here is left to an engine that has them.
      # BEGIN your set-up steps
      # - run: npm install --global @anthropic-ai/claude-code
      # END your set-up steps
      - id: runs
        name: Run what is due, and push the results
        env:
          DAYBOOK_KEY: ${{ secrets.DAYBOOK_KEY }}
          # BEGIN your secrets
          # ANTHROPIC_API_KEY: ${{ secrets.ANTHROPIC_API_KEY }}
          # END your secrets
        run: |
          git config user.name 'github-actions[bot]'
          git config user.email '41898282+github-actions[bot]@users.noreply.github.com'
          daybook engine --once --summary "$GITHUB_STEP_SUMMARY" --json | tee "$RUNNER_TEMP/pass.json"
          echo "commit=$(git rev-parse HEAD)" >> "$GITHUB_OUTPUT"
      - id: deployed
        name: See whether this commit's site is already deployed
        if: github.event_name == 'schedule'
        uses: actions/cache/restore@v6
        with:
          path: deployed
          key: deployed-${{ steps.runs.outputs.commit }}
          lookup-only: true
      - id: site
        if: steps.deployed.outputs.cache-hit != 'true'
        name: See whether daybook.yaml allows a site
        env:
          # With `site.access: host`, Daybook asks GitHub whether Pages is private.
          GITHUB_TOKEN: ${{ github.token }}
        run: |
          if answer=$(daybook publish --check --json); then
            echo deploy=true >> "$GITHUB_OUTPUT"
          else
            echo "$answer"
            # Having no site is a choice. Any other refusal fails the job.
            grep -q no-site-access <<< "$answer"
          fi
      - id: pages
        if: steps.site.outputs.deploy == 'true'
        uses: actions/configure-pages@v6
      - name: Build the site
        if: steps.site.outputs.deploy == 'true'
        env:
          DAYBOOK_KEY: ${{ secrets.DAYBOOK_KEY }}
          GITHUB_TOKEN: ${{ github.token }}
          BASE: ${{ steps.pages.outputs.base_path }}
        run: daybook publish --out .git/daybook/site --base "$BASE/"
      - id: upload
        if: steps.site.outputs.deploy == 'true'
        uses: actions/upload-pages-artifact@v5
        with:
          path: .git/daybook/site
      - name: Fail if a run failed
        run: |
          if grep -q '"status":"failed"' "$RUNNER_TEMP/pass.json"; then
            echo "::error::A run failed. The job's summary says which, and why."
            exit 1
          fi

  deploy:
    needs: engine
    # The site also shows the runs that failed.
    if: ${{ !cancelled() && needs.engine.outputs.deploy == 'true' }}
    runs-on: ubuntu-latest
    timeout-minutes: 15
    concurrency:
      group: daybook-deploy
      cancel-in-progress: false
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
      - run: date > deployed
      - name: Remember that it is deployed
        uses: actions/cache/save@v6
        with:
          path: deployed
          key: deployed-${{ needs.engine.outputs.commit }}
