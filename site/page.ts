import { createHash } from 'node:crypto';
import type { Ledger } from '../store/ledger/ledger.js';
import type { Views } from './models/views.js';
import type { Clock } from './text/clock.js';

/** What every part of the site is made from. */
export interface Site {
  ledger: Ledger;
  title: string;
  clock: Clock;
}

/** `view` names a component in views/, and `props` must be what that component takes. */
export type Page = { [View in keyof Views]: { view: View; title: string; props: Views[View] } }[keyof Views];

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

/** A part that is cheap to describe in full, so that its description is its revision. */
export const partOf = (file: SiteFile): Part => ({
  key: file.path,
  revision: fingerprint(file),
  files: () => [file],
});
