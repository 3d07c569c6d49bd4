import type { JsonObject } from '../../../store/base/json.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { passes, type Policy } from '../../../store/records/access/policy.js';
import {
  committedConnectors,
  CONNECTORS,
  readInstances,
} from '../../../store/records/connectors/instance.js';
import { callConnector, describeConnector } from '../../workflows/connectors/call.js';
import type { Caller, Operation } from './operations.js';

const TIMEOUT_MS = 60_000;

/** The operations that change nothing, of the exposed connectors that the caller may see. */
export async function connectorOperations({ ledger, user }: Caller, policy: Policy): Promise<Operation[]> {
  const head = await ledger.head();
  if (!(await head.entry(CONNECTORS))) return [];
  const { instances } = await readInstances(await committedConnectors(head));
  const visible = instances.filter(
    ({ id, expose, disabled }) =>
      expose && !disabled && passes(user, policy.connectors.get(id.toLowerCase())),
  );
  const lists = visible.map(async (instance) => {
    const { operations } = await describeConnector(ledger, instance);
    const offered = operations.filter(
      ({ destructive, enabled, locked, admin_only }) =>
        !destructive && enabled && !locked && passes(user, { admin_only }),
    );
    return offered.map(({ name, description, args }): Operation => {
      const fields = Object.entries(args).map(
        ([key, description]) => [key.replace(/\*$/, ''), { description }] as const,
      );
      return {
        name: `${instance.id}.${name}`,
        description: `${instance.label ?? instance.module}: ${description}`,
        input: {
          properties: Object.fromEntries(fields),
          required: fields.map(([key]) => key).filter((key) => `${key}*` in args),
        },
        async run(args) {
          const call = {
            operation: name,
            args: args as JsonObject,
            authored: '',
            by: user.id,
            onlyReads: true,
            signal: AbortSignal.timeout(TIMEOUT_MS),
          };
          const { result } = await callConnector(ledger, instance, call);
          return { result: (await loadRedactor(ledger)).value(result) };
        },
      };
    });
  });
  return (await Promise.all(lists)).flat();
}
