import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** This machine's own Daybook folder: keys, personal rules and the default ledger. */
export const daybookHome = (env = process.env) => resolve(env.DAYBOOK_HOME || join(homedir(), '.daybook'));
