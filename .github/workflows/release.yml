# Releases the version in package.json, if it has no tag yet. `npm run version:next` raises it.
name: Release

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: release
  cancel-in-progress: false

jobs:
  prepare:
    runs-on: ubuntu-latest
    outputs:
      tag: ${{ steps.version.outputs.tag }}
    steps:
      - uses: actions/checkout@v7
      - id: version
        run: |
          tag=v$(node -p 'require("./package.json").version')
          found=$(git ls-remote --tags origin "refs/tags/$tag")
          if [ -z "$found" ]; then echo "tag=$tag" >> "$GITHUB_OUTPUT"; fi

  build:
    needs: prepare
    if: needs.prepare.outputs.tag != ''
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, macos-15-intel, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: node scripts/ready.mjs
      - run: node scripts/release.mjs --repository "$GITHUB_REPOSITORY"
        shell: bash
        env:
          DAYBOOK_SIGNING_KEY: ${{ secrets.DAYBOOK_SIGNING_KEY }}
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.os }}
          path: release

  publish:
    needs: [prepare, build]
    # A system that failed to build does not hold back the others.
    if: ${{ !cancelled() && needs.prepare.outputs.tag != '' }}
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - uses: actions/download-artifact@v8
        with:
          path: built
      - name: Gather the packages
        run: |
          mkdir -p built release
          # Every system packs for npm. Copying a folder at a time keeps each package with its own checksum.
          find built -name '*.tgz' -execdir cp -R . "$PWD/release" \;
          [ -n "$(ls release)" ] || { echo 'Nothing was built, so nothing is tagged.'; exit 1; }
          (cd release && sha256sum --check ./*.sha256)
      - name: Make the Windows installer
        if: hashFiles('release/*-win32-*.tar.gz') != ''
        run: |
          sudo apt-get update -qq && sudo apt-get install -y -qq wixl
          node scripts/release-msi.mjs release/*-win32-x64.tar.gz
      - name: Upload a draft, then publish it, which makes the tag
        env:
          GH_TOKEN: ${{ github.token }}
          TAG: ${{ needs.prepare.outputs.tag }}
        run: |
          gh release create "$TAG" release/* --draft --target "$GITHUB_SHA" --generate-notes
          gh release edit "$TAG" --draft=false
