import * as z from 'zod';
import { storedSecretNames, suppliedSecret } from '../records/secrets/read.js';
import { secretsSettings } from '../records/secrets/settings.js';
import { isSecretField } from '../records/workflows/env.js';
import { savedWorkflows } from '../records/workflows/load.js';
import type { Definition } from '../records/workflows/schema/definition.js';
import { defineQuery } from './query.js';

const secretsOf = ({ env, triggers }: Definition) => [
  ...env.filter(isSecretField).map(({ name }) => name),
  ...triggers.flatMap((trigger) => (trigger.type === 'webhook' && trigger.secret_ref) || []),
];

export const listSecrets = defineQuery({
  description: 'The names of the secrets that are stored, or that workflows ask for. Never their values.',
  input: z.object({}),
  async run(ledger) {
    const stored = await storedSecretNames(await ledger.head());
    const uses = (await savedWorkflows(ledger)).map(({ id, definition }) => ({
      id,
      names: definition ? secretsOf(definition) : [],
    }));
    const secrets = [...new Set([...stored, ...uses.flatMap(({ names }) => names)])].sort().map((name) => ({
      name,
      stored: stored.includes(name),
      in_environment: suppliedSecret(name) !== undefined,
      workflows: uses.filter(({ names }) => names.includes(name)).map(({ id }) => id),
    }));
    return { secrets, recipients: (await ledger.settings(secretsSettings)).recipients };
  },
});
