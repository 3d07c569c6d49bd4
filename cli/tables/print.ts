import type { Json } from '../../store/base/json.js';
import { clip } from '../../store/base/text/clip.js';
import type { Finding } from '../../store/ledger/findings.js';
import { describeFinding } from '../../store/records/tables/problems.js';
import { textOf } from '../../store/records/tables/values.js';
import type { Env } from '../env.js';
import { paint } from '../terminal.js';

const WIDEST_CELL = 60;
const MOST_WARNINGS = 5;

export const showCell = (value: Json = null) =>
  value === null ? paint('dim', '–') : clip(textOf(value), WIDEST_CELL);

export function warnOf(env: Env, warnings: readonly Finding[]) {
  for (const warning of warnings.slice(0, MOST_WARNINGS)) env.warn(describeFinding(warning));
  if (warnings.length > MOST_WARNINGS) env.tell('See the rest with `daybook verify`.');
}
