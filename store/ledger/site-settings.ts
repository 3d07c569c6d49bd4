import * as z from 'zod';
import { Zone } from '../base/zone.js';

function isZone(name: string) {
  try {
    return Boolean(new Zone(name));
  } catch {
    return false;
  }
}

export const siteSettings = {
  key: 'site',
  schema: z.object({
    title: z.string().trim().min(1).max(60).default('Daybook').describe('The name at the top of every page.'),
    access: z
      .enum(['public', 'host', 'passphrase'])
      .optional()
      .describe('Who may read a published site. Without it, none is published.'),
    passphrase_ref: z
      .string()
      .default('SITE_PASSPHRASE')
      .describe('The name of the secret that holds the passphrase.'),
    timezone: z
      .string()
      .refine(isZone, 'must be an IANA name, such as UTC or Europe/Paris')
      .default('UTC')
      .describe('The zone that pages show times and count days in.'),
  }),
};
