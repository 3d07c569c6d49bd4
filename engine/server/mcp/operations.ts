// What daybook_list, daybook_search and daybook_execute reach.
import * as z from 'zod';
import { DaybookError } from '../../../store/base/errors.js';
import { didYouMean } from '../../../store/base/text/suggest.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import * as queries from '../../../store/queries/index.js';
import {
  type Gate,
  passes,
  type Policy,
  readPolicy,
  type User,
} from '../../../store/records/access/policy.js';
import { connectorOperations } from './connectors.js';
import { sessionSummary, whyOperation } from './own-operations.js';

export interface Caller {
  ledger: Ledger;
  user: User;
  /** The name of the token or the client. */
  via: string;
  address: string;
  /** The folder that the client works in, when that is on this machine. */
  cwd?: string;
}

export interface Operation {
  name: string;
  description: string;
  /** A JSON Schema. */
  input: { properties?: Record<string, unknown>; required?: string[] };
  /** Applies where access.yaml says nothing of it. */
  gate?: Gate;
  run(input: Record<string, unknown>, caller: Caller): Promise<object>;
}

/** These queries reveal details of the server's machine, or where secrets are. */
const FOR_ADMINS = new Set(['getStatus', 'verify', 'scanForSecrets', 'listSecrets']);

export function schemaOf(input: z.ZodType) {
  const { properties = {}, required } = z.toJSONSchema(input, {
    io: 'input',
    unrepresentable: 'any',
    override: ({ jsonSchema }) =>
      void (jsonSchema.maximum === Number.MAX_SAFE_INTEGER && delete jsonSchema.maximum),
  });
  return { type: 'object' as const, properties: properties as Record<string, object>, required };
}

const fromQuery = ([name, query]: [string, (typeof queries)[keyof typeof queries]]): Operation => ({
  name: name.replace(/[A-Z]/g, '_$&').toLowerCase(),
  description: query.description,
  input: schemaOf(query.input),
  gate: { admin_only: FOR_ADMINS.has(name) },
  run: (given, { ledger }) => query(ledger, given as never),
});

let builtIn: Operation[] | undefined;

const allOperations = () =>
  (builtIn ??= [
    ...Object.entries(queries).map(fromQuery),
    ...[sessionSummary, whyOperation].map((operation) => ({
      ...operation,
      input: schemaOf(operation.input),
    })),
  ].sort((a, b) => a.name.localeCompare(b.name)));

const isAllowed = (user: User, policy: Policy, { name, gate }: Operation) =>
  passes(user, policy.operations.get(name.toLowerCase()) ?? gate);

export async function operationsFor(caller: Caller, { withConnectors = true } = {}) {
  const policy = await readPolicy(caller.ledger);
  const all = [...allOperations(), ...(withConnectors ? await connectorOperations(caller, policy) : [])];
  return all.filter((operation) => isAllowed(caller.user, policy, operation));
}

export async function allowedOperation(caller: Caller, name: string) {
  const allowed = await operationsFor(caller, { withConnectors: name.includes('.') });
  const operation = allowed.find((each) => each.name === name);
  if (operation) return operation;
  if (allOperations().some((each) => each.name === name)) {
    throw new DaybookError('forbidden', {
      message: `${caller.user.id} may not use "${name}".`,
      fix: 'An admin can allow it in access.yaml.',
    });
  }
  throw new DaybookError('unknown-operation', {
    message: `There is no operation "${name}".`,
    fix: `${didYouMean(
      name,
      allowed.map((each) => each.name),
    )}Call daybook_list to see them all.`,
  });
}

/** Warns of each rule in access.yaml that names no operation, since a mistyped rule protects nothing. */
export function warningsForUnknownOperations({ operations }: Policy) {
  const names = allOperations().map(({ name }) => name);
  return [...operations.keys()]
    .filter((name) => !names.includes(name) && !name.includes('.'))
    .map((name) =>
      `access.yaml has a rule for "${name}", which is no operation. ${didYouMean(name, names)}`.trim(),
    );
}

const FILLERS =
  /\b(the|and|for|how|much|many|did|does|what|which|that|this|with|per|our|was|were|are|all)\b/g;

/** Best first. */
export function matching(operations: Operation[], query: string) {
  const stems = (
    query
      .toLowerCase()
      .replace(FILLERS, '')
      .match(/[\p{L}\p{N}]{3,}/gu) ?? []
  ).map((word) => (word.length > 4 ? word.replace(/(ing|ed|es|s)$/, '') : word.replace(/(?<=...)s$/, '')));
  const texts = operations.map(({ name, description, input }) =>
    [name, description, JSON.stringify(input)].map((text) => text.toLowerCase()),
  );
  const rarity = stems.map(
    (stem) => 1 / texts.filter((own) => own.some((text) => text.includes(stem))).length,
  );
  const scoreOf = (own: string[] = []) =>
    stems.reduce((sum, stem, at) => {
      const place = own.findIndex((text) => text.includes(stem));
      return place < 0 ? sum : sum + (rarity[at] ?? 0) * 3 ** -place;
    }, 0);
  return operations
    .map((operation, at) => ({ operation, score: scoreOf(texts[at]) }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score)
    .map(({ operation }) => operation);
}
