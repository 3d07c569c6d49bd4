# Written by `daybook init --ci github`. Running that again replaces this file.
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
      deploy: ${{ steps.site.outputs.deploy }}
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
      - name: Run what is due, and push the results
        env:
          DAYBOOK_KEY: ${{ secrets.DAYBOOK_KEY }}
        run: |
          git config user.name 'github-actions[bot]'
          git config user.email '41898282+github-actions[bot]@users.noreply.github.com'
          daybook engine --once --summary "$GITHUB_STEP_SUMMARY"
      - id: site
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
      - if: steps.site.outputs.deploy == 'true'
        uses: actions/upload-pages-artifact@v5
        with:
          path: .git/daybook/site

  deploy:
    needs: engine
    if: needs.engine.outputs.deploy == 'true'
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
