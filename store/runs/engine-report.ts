import * as z from 'zod';
import { readIfThere, writeAtomically } from '../files.js';
import { tryParseJson } from '../json.js';
import type { Ledger } from '../ledger/ledger.js';
import { tryLock } from '../lock.js';
import { engineLock } from './local.js';

const reportSchema = z.object({
  pid: z.int(),
  once: z.boolean(),
  /** The workflows that it will not run. */
  refusals: z.array(z.object({ workflow: z.string(), message: z.string() })),
  troubles: z.array(z.string()),
});

const reportFile = (ledger: Ledger) => ledger.localPath('engine', 'report.json');

export const writeEngineReport = (ledger: Ledger, report: z.input<typeof reportSchema>) =>
  writeAtomically(reportFile(ledger), JSON.stringify(report));

/** What this clone's engine last said of itself; null if none has ever run here. */
export function readEngineReport(ledger: Ledger) {
  const report = reportSchema.safeParse(tryParseJson(readIfThere(reportFile(ledger))?.toString() ?? '')).data;
  if (!report) return null;
  const release = tryLock(engineLock(ledger));
  release?.();
  return { ...report, running: !release };
}
