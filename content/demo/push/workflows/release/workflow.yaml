name: Release
description: Checks a version against the open bugs, asks a person, and records the release.
enabled: true
triggers:
  - type: manual
graph:
  entry: checks
  nodes:
    - id: checks
      type: parallel
      branches: [version, blockers]
    - id: version
      type: script
      code: |
        const { version } = JSON.parse(require('node:fs').readFileSync(0)).Event.Payload;
        console.error(`Checking ${version}`);
        if (!/^\d+\.\d+\.\d+$/.test(version)) {
          console.error(`"${version}" is not MAJOR.MINOR.PATCH`);
          process.exit(1);
        }
        console.log(JSON.stringify({ is_patch: !version.endsWith('.0') }));
    - id: blockers
      type: datatable_count
      table: bugs
      where: { severity: high, fixed: false }
    - id: is_patch
      type: branch
      expr: '{{.Node.version.is_patch}}'
    - id: ask
      type: approval
      message: 'Release {{.Event.Payload.version}} with {{.Node.blockers.count}} severe bug open?'
    - id: release
      type: end
      result: 'Released {{.Event.Payload.version}}'
    - id: hold
      type: end
      result: Held back
  edges:
    - { from: checks, to: is_patch }
    - { from: is_patch, to: release, case: 'true' }
    - { from: is_patch, to: ask, case: default }
    - { from: ask, to: release, case: approved }
    - { from: ask, to: hold, case: rejected }
