import * as z from 'zod';
import { scanLedger } from '../health/secrets/scan.js';
import { defineQuery } from './query.js';

export const scanForSecrets = defineQuery({
  description:
    "Where stored sessions, checkpoints, runs and conversations hold text that today's rules would redact. It never gives the text.",
  input: z.object({
    repository: z
      .string()
      .optional()
      .describe("A folder of a code repository, whose rules then cover its project's sessions."),
  }),
  async run(ledger, { repository }) {
    const { files, exposed } = await scanLedger(ledger, await ledger.head(), repository);
    return { ok: exposed.length === 0, files, findings: exposed.flatMap(({ exposures }) => exposures) };
  },
});
