import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { transact } from '../../../store/ledger/transaction.js';
import { createLedger } from '../../../store/records/create.js';
import { sync } from '../../../store/sync/sync.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { World, writeFile } from '../../support/world.js';

/** A bare remote and clones of it, each open in this process. */
export async function team(names = ['desk', 'laptop'], w = new World()) {
  const remote = w.path('remote.git');
  (await createLedger(remote, { bare: true, empty: true })).close();
  const clones = {};
  for (const name of names) {
    w.git(w.dir, 'clone', '-q', remote, name);
    clones[name] = await member(w, name);
  }
  const pushed = (path) => w.exec('git', ['show', `main:${path}`], { cwd: remote, status: null }).stdout;
  const hook = (name, script) =>
    fs.chmodSync(writeFile(join(remote, 'hooks', name), `#!/bin/sh\n${script}\n`), 0o755);
  return { w, remote, pushed, hook, ...clones };
}

/** Imports transcripts into a clone, as its owner would. */
export const importInto = (w, { dir }, ...sessions) =>
  w.json(['import', ...sessions.map((session) => session.write(w.path('transcripts')))], { ledger: dir });

export const sessionNumber = (number, options = {}) =>
  new ClaudeSession({ id: `aaaaaaaa-0000-4000-8000-${String(number).padStart(12, '0')}`, ...options });

export async function member(w, name) {
  const dir = w.path(name);
  w.git(dir, 'config', 'user.name', name);
  w.git(dir, 'config', 'user.email', `${name}@example.com`);
  const ledger = await w.open(dir);
  return {
    dir,
    ledger,
    git: (...args) => w.git(dir, ...args),
    head: () => w.git(dir, 'rev-parse', 'HEAD'),
    sync: (options?) => sync(ledger, options),
    read: (path) => (fs.existsSync(join(dir, path)) ? fs.readFileSync(join(dir, path), 'utf8') : undefined),
    save: (path, content) => writeFile(join(dir, path), content),
    commit: (files, message?) => w.commit(files, { ledger: dir, message }),
    /** Writes as Daybook does. Null removes. */
    put: (files, subject = 'Write') =>
      transact(ledger, (transaction) => {
        transaction.describe(subject);
        for (const [path, content] of Object.entries(files)) {
          if (content === null) transaction.remove(path);
          else transaction.writeVerbatim(path, content);
        }
      }),
  };
}

/** The content of every object in a repository, reachable or not. */
export const everyObject = (w, dir) =>
  w.exec('git', ['cat-file', '--batch-all-objects', '--batch'], { cwd: dir, encoding: 'latin1' }).stdout;

/** Syncs until all have everything, the first of them pushing first. */
export async function meet(...clones) {
  const reports = [];
  for (const clone of [...clones, ...clones.slice(0, -1)]) reports.push(await clone.sync());
  expect(reports.flatMap(({ obstacles }) => obstacles)).toEqual([]);
  expect(new Set(clones.map((clone) => clone.head())).size).toBe(1);
  return reports;
}
