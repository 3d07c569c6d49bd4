import { DaybookError, usageError } from '../../../store/base/errors.js';
import { type Json, type JsonObject, tryParseJson } from '../../../store/base/json.js';
import { clip } from '../../../store/base/text/clip.js';
import type { Instance, ModuleName } from '../../../store/records/connectors/instance.js';
import type { Channel } from './channel.js';

/** An instance, with the values of its secrets. */
export interface Connection<Name extends ModuleName = ModuleName> {
  config: Extract<Instance, { module: Name }>['config'];
  secrets: Record<string, string | undefined>;
  signal: AbortSignal;
  /** The arguments as their author wrote them, before any template was filled in. */
  authored?: string;
}

export type Args = Record<string, string | undefined>;

export interface Listing {
  description: string;
  /** Each argument's description. The name of a required one ends in `*`. */
  args: Record<string, string>;
  /** Whether it changes anything at the service. */
  destructive: boolean;
}

export interface Operation<Name extends ModuleName = ModuleName> extends Listing {
  run(args: Args, connection: Connection<Name>): Promise<Json>;
}

export type Operations<Name extends ModuleName = ModuleName> = Record<string, Operation<Name>>;

export interface Health {
  /** Whom the service takes the credential for. */
  account: string;
  /** By operation, why the credential cannot do it. */
  locked: Record<string, string>;
}

export interface Module<Name extends ModuleName = ModuleName> {
  /** A function where only the service knows them. */
  operations: Operations<Name> | ((connection: Connection<Name>) => Promise<Operations<Name>>);
  check(connection: Connection<Name>): Promise<Health>;
  channel?: Channel<Name>;
}

export const refusal = (service: string, reason: string, fix: string, { retryable = false } = {}) =>
  new DaybookError('connector-failed', {
    message: `${service} refused it: ${clip(reason, 500).replace(/\.$/, '')}.`,
    fix,
    retryable,
  });

export function jsonArgument(name: string, text: string | undefined) {
  const value = text ? tryParseJson(text) : undefined;
  if (text && value === undefined)
    throw usageError(`"${name}" is not JSON.`, 'Write it as YAML, or put its values in with toJSON.');
  return value;
}

export function limitArgument(text = '100') {
  if (/^[1-9]\d{0,3}$/.test(text)) return Number(text);
  throw usageError('"limit" must be a whole number from 1 to 9999.', 'Correct it.');
}

export const LIMIT = { limit: 'The most to return; 100 by default.' };

export const pick = (record: JsonObject, fields: string) =>
  Object.fromEntries(fields.split(' ').map((field) => [field, record[field]]));

/** Cut at line ends where it can, and never inside a character. */
export function inPieces(text: string, length: number) {
  const pieces = [];
  let rest = text;
  while (rest.length > length) {
    const start = rest.slice(0, length).replace(/[\ud800-\udbff]$/, '');
    const lineEnd = rest.lastIndexOf('\n', length - 1) + 1;
    const piece = lineEnd > length / 2 ? rest.slice(0, lineEnd) : start;
    pieces.push(piece);
    rest = rest.slice(piece.length);
  }
  return [...pieces, rest];
}
