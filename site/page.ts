import { createHash } from 'node:crypto';
import type { Ledger } from '../store/ledger/ledger.js';
import type { Views } from './models/views.js';
import type { Version } from './paths.js';
import type { Clock } from './text/clock.js';

/** What every part of the site is made from. */
export interface Site {
  ledger: Ledger;
  title: string;
  clock: Clock;
}

/** For a server's page that does more, or less, than follow the ledger's commits. */
export interface Updates {
  /** How often it is fetched again, since it changes without a commit. */
  refreshMs?: number;
  /** A reader who is at its end stays there as it grows. */
  grows?: boolean;
  /** Where the answer to a form stands in the site. */
  address?: string;
  /** No address would give this page again, so it is never updated. */
  isFixed?: boolean;
}

/** `view` names a component in views/, and `props` must be what that component takes. */
export type Page = {
  [View in keyof Views]: { view: View; title: string; props: Views[View]; updates?: Updates };
}[keyof Views];

/** `path` is as it stands in a URL, below the base. One that ends in a slash is that folder's index.html. */
export type SiteFile = { path: string; page: Page } | { path: string; content: string | Buffer };

/** Files that are made together, and made again only when `revision` changes. */
export interface Part {
  /** The path of its first file, or of the folder that holds them all. */
  key: string;
  revision: string;
  files(): Iterable<SiteFile> | AsyncIterable<SiteFile>;
}

/** What surrounds a page: the same for all pages of one build. */
export interface Frame {
  title: string;
  /** Null in a file that stands alone, which has no other page to link to. */
  base: string | null;
  /** The tags that bring in the security policy, the styles and the scripts. */
  head: string;
  /** Under `daybook serve`, which has pages of its own. */
  served?: boolean;
  /** Under `daybook serve`. Built pages share the stamp instead, so that a commit does not change them all. */
  version?: Version;
  /** In a site with a passphrase. */
  locked?: boolean;
  /** For somebody who may not see the site. */
  bare?: boolean;
}

export interface Locals {
  path: string;
  page: Page;
  frame: Frame;
}

export const fingerprint = (value: unknown) =>
  createHash('sha1').update(JSON.stringify(value)).digest('base64url').slice(0, 16);

export const versionOf = (
  head: { commit: string; time: string | null },
  clock: Clock,
  revision: string,
): Version => ({
  commit: head.commit,
  time: `${clock.full(head.time)} ${clock.timezone}`,
  revision,
});

/** A part that is cheap to describe in full, so that its description is its revision. */
export const partOf = (file: SiteFile): Part => ({
  key: file.path,
  // A server lists all of a section's parts to find one, and needs only that one's revision.
  get revision() {
    return fingerprint(file);
  },
  files: () => [file],
});
