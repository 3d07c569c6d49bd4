import { createHash } from 'node:crypto';
import { isObject, type Json } from '../../base/json.js';
import { isPortableName } from '../../ledger/paths.js';
import { DEFINITION_FILE, type Files, type ReadFiles } from './folder.js';
import type { Source } from './read-fields.js';
import type { Definition } from './schema/definition.js';
import { connectorOf } from './schema/nodes.js';

const sha256 = (content: string | Buffer) => createHash('sha256').update(content).digest('hex');

const byKey = ([a]: readonly [string, unknown], [b]: readonly [string, unknown]) => (a < b ? -1 : 1);

/** Comments, layout and the order of keys change nothing that runs, and neither do these two keys. */
function meaningOf(definition: Json | undefined) {
  const { _canvas, enabled, ...rest } = isObject(definition) ? definition : {};
  return JSON.stringify(rest, (_, value: Json) =>
    isObject(value) ? Object.fromEntries(Object.entries(value).sort(byKey)) : value,
  );
}

/** The paths of the presets and connectors that a definition names. */
function namedPaths({ graph, triggers }: Definition) {
  const heard = triggers.flatMap((trigger) =>
    trigger.type === 'channel'
      ? [trigger.channel === '*' ? ['connectors'] : ['connectors', `${trigger.channel}.yaml`]]
      : [],
  );
  const paths = graph.nodes.flatMap((node) => {
    if (node.type === 'connector' || node.type === 'channel')
      return [['connectors', `${connectorOf(node)}.yaml`]];
    return (node.type === 'agent' || node.type === 'classify') && node.preset
      ? [['presets', node.preset]]
      : [];
  });
  const inLedger = [...heard, ...paths]
    .map((path) => path.join('/'))
    .filter((path) => path.split('/').every(isPortableName));
  return [...new Set(inLedger)];
}

export const readNamed = async (definition: Definition, read: ReadFiles): Promise<Files> =>
  new Map((await Promise.all(namedPaths(definition).map(read))).flatMap((found) => [...found]));

/** What approval and run records name a workflow by. It is stored, so its recipe is part of the format. */
export function hashWorkflow(source: Source, files: Files, named: Files) {
  const digests = (list: Iterable<[string, { content: Buffer }]>) =>
    [...list].map(([path, { content }]) => [path, sha256(content)] as const).sort(byKey);
  const own = digests(files).filter(([path]) => path !== DEFINITION_FILE);
  return sha256(JSON.stringify([meaningOf(source.value), meaningOf(source.spelled), own, digests(named)]));
}
