import * as z from 'zod';
import type { SettingsSection } from '../../ledger/ledger.js';

export const secretsSettings = {
  key: 'secrets',
  schema: z.object({
    recipients: z
      .array(
        z.string().regex(/^age1[a-z0-9]+$/, 'must be a public age key, as `daybook secret key` prints it'),
      )
      .describe('The public age keys that can read secrets. After a change, run `daybook secret rekey`.')
      .nullish()
      .transform((recipients) => recipients ?? []),
  }),
} satisfies SettingsSection;
