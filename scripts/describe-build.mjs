import { spawnSync } from 'node:child_process';
import fs from 'node:fs';

/** Writes dist/build.json, which `daybook --version` reports. */
export function describeBuild() {
  const { version } = JSON.parse(fs.readFileSync('package.json', 'utf8'));
  const head = spawnSync('git', ['rev-parse', '--show-prefix', 'HEAD'], { encoding: 'utf8' }).stdout ?? '';
  const builtAt = new Date(Number(process.env.SOURCE_DATE_EPOCH) * 1000 || Date.now())
    .toISOString()
    .replace(/\.\d+/, '');
  // A copy inside somebody's repository has a prefix, and that repository's commit is not Daybook's.
  const commit = /^\n([\da-f]{40,})\n$/.exec(head)?.[1] ?? null;
  fs.writeFileSync('dist/build.json', JSON.stringify({ version, commit, built_at: builtAt, package: 'npm' }));
}
