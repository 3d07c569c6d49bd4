// A file for each day, in UTC.
import fs from 'node:fs';
import { join } from 'node:path';
import { daybookHome } from '../../../store/base/home.js';
import { namesIn } from '../../../store/base/state-files.js';

const DAY_MS = 24 * 3_600_000;
const USUAL_DAYS = 7;

const folder = () => join(daybookHome(), 'logs');
export const logFileOf = (time = Date.now()) =>
  join(folder(), `daybook-${new Date(time).toISOString().slice(0, 10)}.log`);

/** Oldest first. */
export const logFiles = () =>
  namesIn(folder())
    .filter((name) => /^daybook-\d{4}-\d\d-\d\d\.log$/.test(name))
    .map((name) => join(folder(), name));

export function log(message: string) {
  try {
    fs.mkdirSync(folder(), { recursive: true, mode: 0o700 });
    fs.appendFileSync(logFileOf(), `${new Date().toISOString()} ${message.replace(/\s*\n\s*/g, ' ')}\n`, {
      mode: 0o600,
    });
  } catch {
    // A full disk must not end the service as well.
  }
}

export function removeOldLogs(days: number) {
  const oldestKept = logFileOf(Math.max(0, Date.now() - (days || USUAL_DAYS) * DAY_MS));
  for (const file of logFiles()) if (file < oldestKept) fs.rmSync(file, { force: true });
}

export const logLines = () =>
  logFiles().flatMap((file) => fs.readFileSync(file, 'utf8').split('\n').filter(Boolean));
