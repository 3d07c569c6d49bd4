import { type Call, callConnector, type describeConnector } from '../engine/workflows/connectors/call.js';
import type { Ledger } from '../store/ledger/ledger.js';
import { OWNER } from '../store/records/access/policy.js';
import { committedConnectors, CONNECTORS, readInstance } from '../store/records/connectors/instance.js';
import { readSaved, savedPaths } from '../store/records/workflows/folder.js';
import type { Env } from './env.js';
import { columns, paint } from './terminal.js';

export const patience = () => AbortSignal.timeout(180_000);

/** As they are saved, committed or not. */
export const savedConnectors = async (ledger: Ledger) =>
  ledger.repository.bare
    ? committedConnectors(await ledger.head())
    : readSaved(ledger.dir, await savedPaths(ledger.dir, CONNECTORS));

export async function callAndPrint(env: Env, id: string, call: Omit<Call, 'by' | 'signal'>) {
  const ledger = await env.ledger();
  const instance = await readInstance(await savedConnectors(ledger), id);
  env.print(
    await callConnector(ledger, instance, { ...call, by: OWNER.id, signal: patience() }),
    ({ result }) => JSON.stringify(result, null, 2),
  );
}

export function connectorText({
  id,
  module,
  disabled,
  expose,
  account,
  operations,
}: Awaited<ReturnType<typeof describeConnector>>) {
  const about = [module, account, disabled && 'disabled', expose && 'exposed to MCP']
    .filter(Boolean)
    .join(', ');
  const rows = operations.map(({ name, args, enabled, locked }) => [
    name,
    locked ? `locked: ${locked}` : enabled ? 'on' : 'off',
    Object.keys(args).join(' '),
  ]);
  const table = rows.length
    ? columns(['OPERATION', 'STATE', 'ARGUMENTS (* is required)'], rows)
    : `Its operations are known after \`daybook connector test ${id}\`.`;
  return `${paint('bold', id)} (${about})\n${table}`;
}
