// Astro's own server, which reloads as site/ is edited, on the demo ledger.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { resolve } from 'node:path';

const demo = resolve('dist/.cache/demo');
fs.rmSync(demo, { recursive: true, force: true });
const made = execFileSync(process.execPath, ['dist/daybook.cjs', 'demo', demo, '--no-serve', '--json']);

Object.assign(process.env, { DAYBOOK_LEDGER: JSON.parse(made).ledger, ASTRO_TELEMETRY_DISABLED: '1' });
await (await import('astro')).dev({});
