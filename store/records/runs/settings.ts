import * as z from 'zod';

const seconds = (least: number) => {
  const rule = `must be a number of seconds from ${least} to 86400`;
  return z.number(rule).min(least, rule).max(86_400, rule);
};

export const engineSettings = {
  key: 'engine',
  schema: z.looseObject({
    lease_sec: seconds(1).default(300).describe("How long a silent engine's runs stay its own."),
    poll_sec: seconds(0.1)
      .default(5)
      .describe('How often an engine asks a remote on another machine for news.'),
    redis: z
      .url({ protocol: /^rediss?$/, error: 'must be an address such as redis://queue.example:6379' })
      .optional()
      .describe('With it, steps that start a process go to workers.'),
    redis_password_ref: z.string().optional().describe("The name of the secret that holds Redis's password."),
    worker_timeout_sec: seconds(2)
      .default(15)
      .describe('How long a worker may be silent before its attempt fails.'),
    stop_grace_sec: seconds(0).default(5).describe('How long a stopping engine lets its nodes go on.'),
  }),
};

export type EngineSettings = z.output<typeof engineSettings.schema>;

export const runsSettings = {
  key: 'runs',
  schema: z.strictObject({
    keep_days: z
      .number('must be a number of days')
      .positive('must be above 0')
      .optional()
      .describe('Prune runs that ended longer ago.'),
    keep_last: z
      .int('must be a whole number')
      .min(1, 'must be 1 or more')
      .optional()
      .describe('Prune all but this many ended runs of each workflow.'),
  }),
};
