import { PURGES, verifyPurges } from '../ledger/purges.js';
import { access } from './access/kind.js';
import { checkpoints } from './checkpoints/kind.js';
import { connectors } from './connectors/kind.js';
import { conversations } from './conversations/kind.js';
import type { RecordKind } from './kind/kind.js';
import { pipelines } from './pipelines/kind.js';
import { prices } from './prices/kind.js';
import { engineFiles } from './runs/engine-kind.js';
import { runs } from './runs/kind.js';
import { secrets } from './secrets/kind.js';
import { sessions } from './sessions/kind.js';
import { tables } from './tables/kind.js';
import { tools } from './tools/kind.js';
import { workflows } from './workflows/kind.js';

/** Everything that a ledger holds. A file that belongs to none of these is one that people edit. */
export const kinds: readonly RecordKind[] = [
  prices,
  sessions,
  checkpoints,
  workflows,
  secrets,
  runs,
  engineFiles,
  conversations,
  connectors,
  tables,
  access,
  tools,
  pipelines,
  {
    paths: [PURGES],
    content: 'verbatim',
    combine: (combination, path) => combination.takeWhole(path),
    verify: verifyPurges,
  },
];

export const redactedKinds = kinds.filter((kind) => kind.content === 'redacted');

const kindsByPath = new Map(kinds.flatMap((kind) => kind.paths.map((path) => [path, kind] as const)));

/** Undefined also for a file that has taken the name of a kind's folder. */
export function kindOf(path: string) {
  const slash = path.indexOf('/');
  const kind = kindsByPath.get(slash < 0 ? path : path.slice(0, slash));
  return slash >= 0 || kind?.content === 'edited' ? kind : undefined;
}

export function redactedKindOf(path: string) {
  const kind = kindOf(path);
  return kind?.content === 'redacted' ? kind : undefined;
}

/** Sync decides about a unit as a whole: one session's folder, for example, or else one file. */
export const unitOf = (path: string) => kindOf(path)?.unitOf?.(path) ?? path;

export const unitsOf = (items: readonly { path: string }[]) => new Set(items.map(({ path }) => unitOf(path)));

/** Whether Daybook writes this path and has a rule for combining it. People edit the rest. */
export const isRecord = (path: string) => (kindOf(path)?.content ?? 'edited') !== 'edited';
