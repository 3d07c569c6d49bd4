import * as z from 'zod';

const score = z.number('must be a number from 0 to 1').min(0).max(1);

export const recordSettings = {
  key: 'record',
  schema: z.strictObject({
    discard_below: score.default(0.1).describe('A recording with a lower quality score is discarded.'),
    local_below: score.default(0.3).describe('A recording with a lower quality score stays on its machine.'),
  }),
};
