import { DaybookError } from '../../store/base/errors.js';
import type { Ledger, SettingsSection } from '../../store/ledger/ledger.js';
import { siteSettings } from '../../store/ledger/site-settings.js';
import { currentCommit } from '../../store/queries/for-site.js';
import { peopleSettings } from '../../store/records/sessions/people/settings.js';
import { projectSettings } from '../../store/records/sessions/projects/settings.js';
import { priceSettings } from '../../store/transcripts/prices/settings.js';
import { linkedHead } from '../build/head.js';
import { compiledVersions, render } from '../build/renderer.js';
import { type Contents, contentsReader } from '../models/contents.js';
import { advicePage, NOT_FOUND, unreadableAdvice } from '../models/notices.js';
import { fingerprint, type Frame, type Page, type Part, type SiteFile, versionOf } from '../page.js';
import { openSite } from '../parts.js';
import { paths, type Version } from '../paths.js';
import { findPart } from './find-part.js';
import { LedgerWithLastGoodSettings } from './last-good-settings.js';
import { RecentParts } from './part-files.js';

const KEPT_PARTS = 12;

/** The site as a server offers it. Each file is made when it is asked for, from the ledger as it is then. */
export class SiteOnRequest {
  readonly ledger: LedgerWithLastGoodSettings;
  readonly #compiled = compiledVersions();
  readonly #head = linkedHead('/');
  #kept: { settings: string; readContents: () => Promise<Contents>; parts: RecentParts } | undefined;

  constructor(original: Ledger) {
    this.ledger = new LedgerWithLastGoodSettings(original.repository);
  }

  open = () => openSite(this.ledger);

  /** What all pages depend on besides the commit. An edit to daybook.yaml counts as soon as it is saved. */
  async #settings() {
    const sections: SettingsSection[] = [siteSettings, priceSettings, projectSettings, peopleSettings];
    const settings = await Promise.all(sections.map((section) => this.ledger.settings(section)));
    return fingerprint([settings, this.#compiled]);
  }

  async version(): Promise<Version> {
    const head = await currentCommit(this.ledger, {});
    return versionOf(head, (await this.open()).clock, fingerprint([head.commit, await this.#settings()]));
  }

  async #caches() {
    const settings = await this.#settings();
    if (this.#kept?.settings !== settings)
      this.#kept = {
        settings,
        readContents: contentsReader(this.ledger),
        parts: new RecentParts(KEPT_PARTS),
      };
    return this.#kept;
  }

  /** Undefined if the site has no such file. */
  async find(path: string): Promise<SiteFile | undefined> {
    if (path === paths.notFound) return { path, page: NOT_FOUND };
    const { readContents } = await this.#caches();
    const part = await findPart(await this.open(), path, readContents);
    return part && this.findIn(part, path);
  }

  /** A record that is damaged has a page that says so. */
  async findIn(part: Part, path: string): Promise<SiteFile | undefined> {
    try {
      return await (await this.#caches()).parts.find(part, path);
    } catch (error) {
      if (!(error instanceof DaybookError) || error.retryable) throw error;
      return path.endsWith('/')
        ? { path, page: advicePage('Unreadable', unreadableAdvice(error)) }
        : undefined;
    }
  }

  /** `version` must have been read before anything that the page shows, so that the page is at least that new. */
  async render(path: string, page: Page, shell: Pick<Frame, 'version' | 'bare'>) {
    const { title } = await this.open();
    return render({ path, page, frame: { title, base: '/', head: this.#head, served: true, ...shell } });
  }
}
