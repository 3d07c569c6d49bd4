// Pages that the server makes on request, in the frame of the static ones.
import type { Ledger } from '../store/ledger/ledger.js';
import { siteSettings } from '../store/ledger/site-settings.js';
import { linkedHead } from './build/head.js';
import { render } from './build/renderer.js';
import type { ServedProps } from './models/views.js';
import { Clock } from './text/clock.js';

export interface ServedPage extends ServedProps {
  /** Without the site's links and search. */
  bare?: boolean;
}

// An error page may be about daybook.yaml itself.
const settingsOf = (ledger: Ledger) =>
  ledger.settings(siteSettings).catch(() => siteSettings.schema.parse({}));

export const clockOf = async (ledger: Ledger) => new Clock((await settingsOf(ledger)).timezone);

export async function renderServed(ledger: Ledger, { bare, ...props }: ServedPage) {
  const frame = {
    title: (await settingsOf(ledger)).title,
    base: '/',
    head: linkedHead('/'),
    served: true,
    bare,
  };
  return render({ path: 'account/', page: { view: 'Served', title: props.heading.title, props }, frame });
}
