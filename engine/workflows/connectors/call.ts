// The one way to a connector's operations, for workflows, the command line and MCP.
import { DaybookError, messageOf, usageError } from '../../../store/base/errors.js';
import type { JsonObject } from '../../../store/base/json.js';
import { MAX_OUTPUT_LEVELS } from '../../../store/base/limits.js';
import { isTooDeep, tooDeep } from '../../../store/base/nesting.js';
import { clip } from '../../../store/base/text/clip.js';
import { didYouMean } from '../../../store/base/text/suggest.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import type { Instance } from '../../../store/records/connectors/instance.js';
import type { Redactor } from '../../../store/redact/types.js';
import { shownText } from '../../../store/transcripts/values.js';
import { connect, moduleOf, withoutCredentials } from './connect.js';
import type { Args, Connection, Listing, Module } from './module.js';
import { ConnectorRecords } from './records.js';

export interface Call {
  operation: string;
  args: JsonObject;
  /** By default, all of `args` is its author's. */
  authored?: string;
  by: string;
  signal: AbortSignal;
  /** Whether operations that change something are on unless they are turned off, as for a channel node. */
  mayChange?: boolean;
  onlyReads?: boolean;
  replay_of?: number;
  redactor?: Redactor;
}

const operationsOf = ({ operations }: Module, connection: Connection) =>
  typeof operations === 'function' ? operations(connection) : operations;

const isOn = ({ operations }: Instance, name: string, { destructive }: Listing, mayChange = false) =>
  operations[name]?.enabled ?? (mayChange || !destructive);

/** It calls nothing, so an MCP server's tools are those of its last health check. */
export async function describeConnector(ledger: Ledger, instance: Instance) {
  const { id, module, label = null, disabled, expose, rate_limit_rpm } = instance;
  const { operations: own } = await moduleOf(instance);
  const check = ConnectorRecords.of(ledger).checkOf(instance);
  const operations = Object.entries<Listing>(typeof own === 'function' ? (check?.operations ?? {}) : own).map(
    ([name, listing]) => ({
      name,
      description: listing.description,
      args: listing.args,
      destructive: listing.destructive,
      enabled: isOn(instance, name, listing),
      admin_only: instance.admin_only || (instance.operations[name]?.admin_only ?? false),
      locked: check?.locked[name] ?? null,
    }),
  );
  return {
    id,
    module,
    label,
    disabled,
    expose,
    rate_limit_rpm,
    account: check?.account ?? null,
    checked_at: check?.at ?? null,
    operations,
  };
}

function explained(error: unknown, connection: Connection) {
  const {
    code = 'connector-failed',
    fix = 'Try again.',
    retryable,
  } = error instanceof DaybookError ? error : {};
  return new DaybookError(
    code,
    withoutCredentials({ message: messageOf(error), fix, retryable }, connection),
  );
}

/** Asks the service what the credential may do, and locks the rest until the next check. */
export async function checkConnector(ledger: Ledger, instance: Instance, signal: AbortSignal) {
  const module = await moduleOf(instance);
  const connection = await connect(ledger, instance, signal);
  try {
    const check = {
      ...(await module.check(connection)),
      operations: await operationsOf(module, connection),
      at: new Date().toISOString(),
    };
    ConnectorRecords.of(ledger).saveCheck(instance, withoutCredentials(check, connection));
  } catch (error) {
    throw explained(error, connection);
  }
  return describeConnector(ledger, instance);
}

/** Every argument is text, and an empty one is left out. */
function argumentsFor(name: string, { args: declared }: Listing, given: JsonObject): Args {
  const args = Object.fromEntries(
    Object.entries(given).flatMap(([key, value]) => (shownText(value) ? [[key, shownText(value)]] : [])),
  );
  const known = Object.keys(declared).map((key) => key.replace(/\*$/, ''));
  const stray = Object.keys(args).find((key) => !known.includes(key));
  if (stray)
    throw usageError(
      `${name} has no argument "${stray}".`,
      `${didYouMean(stray, known)}It takes: ${known.join(', ') || 'none'}.`,
    );
  const missing = known.filter((key) => `${key}*` in declared && !args[key]?.trim());
  if (missing.length)
    throw usageError(
      `${name} needs ${missing.map((key) => `"${key}"`).join(' and ')}.`,
      'Give a value that is not empty.',
    );
  return args;
}

export async function callConnector(ledger: Ledger, instance: Instance, call: Call) {
  const { operation: name, by, replay_of, authored = JSON.stringify(call.args) } = call;
  const records = ConnectorRecords.of(ledger);
  const connection = { ...(await connect(ledger, instance, call.signal)), authored };
  const operations = await Promise.resolve(operationsOf(await moduleOf(instance), connection)).catch(
    (error) => Promise.reject(explained(error, connection)),
  );
  const operation = Object.hasOwn(operations, name) ? operations[name] : undefined;
  const cannot = (code: string, why: string, fix: string) =>
    new DaybookError(code, { message: `The operation "${name}" of "${instance.id}" ${why}.`, fix });
  if (!operation)
    throw cannot(
      'unknown-operation',
      'does not exist',
      `${didYouMean(name, Object.keys(operations))}See them with \`daybook connector list\`.`,
    );
  if (!isOn(instance, name, operation, call.mayChange) || (call.onlyReads && operation.destructive))
    throw cannot(
      'operation-off',
      'is off',
      `In connectors/${instance.id}.yaml, add "operations: {${name}: {enabled: true}}".`,
    );
  const locked = records.checkOf(instance)?.locked[name];
  if (locked)
    throw cannot(
      'operation-locked',
      `is locked, because ${locked}`,
      `Put that right, then run \`daybook connector test ${instance.id}\`.`,
    );

  const args = argumentsFor(name, operation, call.args);
  const redactor = call.redactor ?? (await loadRedactor(ledger));
  const kept = redactor.value(withoutCredentials({ args, authored }, connection));
  const replayable = JSON.stringify(kept.args) === JSON.stringify(args);
  const record = records.begin(instance, {
    connector: instance.id,
    operation: name,
    at: new Date().toISOString(),
    by,
    ...kept,
    replayable,
    replay_of,
    outcome: 'running',
  });
  const end = (outcome: 'ok' | 'error', answer: string) => {
    try {
      const latency_ms = Date.now() - Date.parse(record.at);
      records.end({ ...record, outcome, answer: clip(redactor.text(answer), 2000), latency_ms });
    } catch {
      // The service has acted. To report a failure for want of this note would invite a second call.
    }
  };
  try {
    const answer = await operation.run(args, connection);
    if (isTooDeep(answer, MAX_OUTPUT_LEVELS)) throw tooDeep('The answer', MAX_OUTPUT_LEVELS);
    const result = withoutCredentials(answer, connection);
    end('ok', JSON.stringify(result));
    return { call: record.id, result };
  } catch (cause) {
    const error = explained(cause, connection);
    end('error', error.message);
    throw error;
  }
}
