import { DaybookError, messageOf } from '../base/errors.js';
import type { Ledger } from './ledger.js';

/** Something wrong with a clone, as opposed to its records, which `verify` checks. */
export interface Fault {
  /** A problem stops Daybook from working; a warning does not. */
  level: 'problem' | 'warning';
  message: string;
  fix: string;
  /** Puts it right, and says what it did. */
  repair?: () => Promise<string>;
}

export interface Check {
  name: string;
  examine(ledger: Ledger): Promise<Fault[]>;
}

export interface Diagnosis {
  check: string;
  status: 'ok' | 'fixed' | Fault['level'];
  message?: string;
  fix?: string;
}

export const RUN_FIX = 'Run `daybook doctor --fix`.';

export const faultOf = (error: unknown, level: Fault['level'] = 'problem'): Fault => ({
  level,
  message: messageOf(error),
  fix: error instanceof DaybookError ? error.fix : 'Put that right, then run `daybook doctor` again.',
});

/** Runs the checks in order, so that each sees the repairs of those before it. */
export async function diagnose(ledger: Ledger, checks: readonly Check[], { fix = false } = {}) {
  const diagnoses: Diagnosis[] = [];
  for (const check of checks) {
    const faults = await check.examine(ledger).catch((error) => [faultOf(error)]);
    if (faults.length === 0) diagnoses.push({ check: check.name, status: 'ok' });
    for (const fault of faults) diagnoses.push({ check: check.name, ...(await treat(fault, fix)) });
  }
  return { ok: diagnoses.every(({ status }) => status !== 'problem'), checks: diagnoses };
}

async function treat(
  { level, message, fix, repair }: Fault,
  mayRepair: boolean,
): Promise<Omit<Diagnosis, 'check'>> {
  if (!repair || !mayRepair) return { status: level, message, fix };
  try {
    return { status: 'fixed', message: `${message} ${await repair()}` };
  } catch (error) {
    const failure = faultOf(error);
    return { status: level, message: `${message} The repair failed: ${failure.message}`, fix: failure.fix };
  }
}
