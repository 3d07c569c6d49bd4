import * as z from 'zod';

export const agentSettings = {
  key: 'agents',
  schema: z.strictObject({
    max_parallel: z
      .int()
      .min(1)
      .max(100)
      .default(4)
      .describe('How many agents and models one clone asks at once.'),
    openai: z
      .strictObject({
        base_url: z
          .url({ protocol: /^https?$/ })
          .optional()
          .describe('Such as http://localhost:11434/v1.'),
        model: z.string().optional().describe('For steps that name none.'),
        secret_ref: z.string().optional().describe('The name of the secret that holds the API key.'),
      })
      .prefault({})
      .describe('The endpoint of the provider `openai`.'),
  }),
};
