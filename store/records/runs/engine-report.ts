import fs from 'node:fs';
import * as z from 'zod';
import { readIfThere, writeAtomically } from '../../base/files.js';
import { tryParseJson } from '../../base/json.js';
import { KB } from '../../base/limits.js';
import { tryLock } from '../../base/lock.js';
import { clip } from '../../base/text/clip.js';
import type { Check } from '../../ledger/check.js';
import type { Ledger } from '../../ledger/ledger.js';
import { engineLock } from './local.js';

const reasonsSchema = z.array(z.object({ workflow: z.string(), message: z.string() }));

const reportSchema = z.object({
  pid: z.int(),
  once: z.boolean(),
  /** The workflows that it will not run. */
  refusals: reasonsSchema,
  /** Those whose work is due, and is left to an engine that has what they need. */
  left: reasonsSchema.default([]),
  troubles: z.array(z.string()),
  /** The trouble that keeps runs out of the ledger, if one does. */
  cannot_record: z.string().nullable().default(null),
});

export type EngineReport = z.output<typeof reportSchema>;

// The file is padded to this length, so that on a full disk it still has room to say that the disk is full.
const RESERVED_LENGTH = 4 * KB;
const BRIEF_LENGTH = 500;

const reportFile = (ledger: Ledger) => ledger.localPath('engine', 'report.json');

export function writeEngineReport(ledger: Ledger, report: EngineReport) {
  const file = reportFile(ledger);
  try {
    writeAtomically(file, JSON.stringify(report).padEnd(RESERVED_LENGTH));
  } catch (error) {
    if (!report.cannot_record) throw error;
    const cannot_record = clip(report.cannot_record, BRIEF_LENGTH);
    const brief = JSON.stringify({
      ...report,
      refusals: [],
      left: [],
      troubles: [cannot_record],
      cannot_record,
    });
    const padding = ' '.repeat(Math.max(0, fs.statSync(file).size - Buffer.byteLength(brief)));
    fs.writeFileSync(file, brief + padding, { flag: 'r+' });
  }
}

const storedReport = (ledger: Ledger) =>
  reportSchema.safeParse(tryParseJson(readIfThere(reportFile(ledger))?.toString() ?? '')).data;

/** Whether this clone's engine has runs that it cannot record, or left such runs behind when it stopped. */
export const engineCannotRecord = (ledger: Ledger) => Boolean(storedReport(ledger)?.cannot_record);

/** What this clone's engine last said of itself; null if none has ever run here. */
export function readEngineReport(ledger: Ledger) {
  const report = storedReport(ledger);
  if (!report) return null;
  const release = tryLock(engineLock(ledger));
  release?.();
  return { ...report, running: !release };
}

export const engineCheck: Check = {
  name: 'engine',
  examine(ledger) {
    const report = readEngineReport(ledger);
    if (!report) return Promise.resolve([]);
    const { cannot_record, running, troubles } = report;
    const fix = running
      ? 'Put that right, and the engine goes on by itself.'
      : 'Put that right, then start an engine, as `daybook engine --once` does. Its runs wait until then.';
    const state = running
      ? 'The engine cannot record its runs.'
      : 'The engine stopped with runs that it could not record.';
    const others = running ? troubles.filter((trouble) => trouble !== cannot_record) : [];
    const elsewhere = 'Until then, or until an engine elsewhere takes it, that work waits.';
    return Promise.resolve([
      ...(cannot_record ? [{ level: 'problem' as const, message: `${state} ${cannot_record}`, fix }] : []),
      ...report.left.map(({ message }) => ({ level: 'warning' as const, message, fix: elsewhere })),
      ...others.map((message) => ({ level: 'warning' as const, message, fix })),
    ]);
  },
};
