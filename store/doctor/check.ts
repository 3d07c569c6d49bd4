import { DaybookError, messageOf } from '../errors.js';
import type { Ledger } from '../ledger/ledger.js';

/** Something wrong with a clone, as opposed to its records, which `verify` checks. */
export interface Ailment {
  /** A problem stops Daybook from working; a warning does not. */
  level: 'problem' | 'warning';
  message: string;
  fix: string;
  /** Puts it right, and says what it did. */
  repair?: () => Promise<string>;
}

export interface Check {
  name: string;
  examine(ledger: Ledger): Promise<Ailment[]>;
}

export interface Diagnosis {
  check: string;
  status: 'ok' | 'fixed' | Ailment['level'];
  message?: string;
  fix?: string;
}

export const RUN_FIX = 'Run `daybook doctor --fix`.';

export const ailmentOf = (error: unknown, level: Ailment['level'] = 'problem'): Ailment => ({
  level,
  message: messageOf(error),
  fix: error instanceof DaybookError ? error.fix : 'Put that right, then run `daybook doctor` again.',
});

/** Runs the checks in order, so that each sees the repairs of those before it. */
export async function diagnose(ledger: Ledger, checks: readonly Check[], { fix = false } = {}) {
  const diagnoses: Diagnosis[] = [];
  for (const check of checks) {
    const ailments = await check.examine(ledger).catch((error) => [ailmentOf(error)]);
    if (ailments.length === 0) diagnoses.push({ check: check.name, status: 'ok' });
    for (const ailment of ailments) diagnoses.push({ check: check.name, ...(await treat(ailment, fix)) });
  }
  return { ok: diagnoses.every(({ status }) => status !== 'problem'), checks: diagnoses };
}

async function treat(
  { level, message, fix, repair }: Ailment,
  mayRepair: boolean,
): Promise<Omit<Diagnosis, 'check'>> {
  if (!repair || !mayRepair) return { status: level, message, fix };
  try {
    return { status: 'fixed', message: `${message} ${await repair()}` };
  } catch (error) {
    const failure = ailmentOf(error);
    return { status: level, message: `${message} The repair failed: ${failure.message}`, fix: failure.fix };
  }
}
