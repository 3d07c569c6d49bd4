import * as z from 'zod';
import { oneOrMore } from '../projects/settings.js';

export const peopleSettings = {
  key: 'people',
  schema: z
    .record(z.string().trim().min(1), oneOrMore)
    .describe('For each person, the other names and the email addresses that they have in git.'),
};

export type PeopleSettings = z.output<typeof peopleSettings.schema>;
