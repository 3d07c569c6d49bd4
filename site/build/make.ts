import { DaybookError } from '../../store/base/errors.js';
import { advicePage, unreadableAdvice } from '../models/notices.js';
import { fingerprint, type Frame, type Part, type Site, type SiteFile } from '../page.js';
import { linkedHead } from './head.js';
import type { Output, Written } from './output.js';
import { compiledVersions, render } from './renderer.js';

export interface Made extends Written {
  key: string;
  /** Why its page only says that the record cannot be read. */
  problem?: string;
}

export type Place = Pick<Frame, 'locked'> & { base: string };

/** Renders parts into a folder. Each thread has its own. */
export class Maker {
  readonly #frame: Frame;
  readonly #setting: string;

  constructor(
    site: Site,
    readonly output: Output,
    readonly place: Place,
  ) {
    this.#frame = { title: site.title, ...place, head: linkedHead(place.base) };
    this.#setting = fingerprint([this.#frame, site.clock.timezone, compiledVersions()]);
  }

  /** Also covers what all pages depend on, such as the base and the version of Daybook. */
  revisionOf = (part: Part) => fingerprint([this.#setting, part.key, part.revision]);

  /** One damaged record must not stop the site. It gets no revision, so the next build tries it again. */
  async make(part: Part): Promise<Made> {
    const { key } = part;
    try {
      return { key, revision: this.revisionOf(part), files: await this.#write(part.files()) };
    } catch (error) {
      if (!(error instanceof DaybookError) || error.retryable) throw error;
      const page = advicePage('Unreadable', unreadableAdvice(error));
      return { key, revision: '', files: await this.#write([{ path: key, page }]), problem: error.message };
    }
  }

  async #write(files: Iterable<SiteFile> | AsyncIterable<SiteFile>) {
    const written: string[] = [];
    for await (const file of files) {
      const content =
        'page' in file
          ? await render({ path: file.path, page: file.page, frame: this.#frame })
          : file.content;
      written.push(this.output.write(file.path, content));
    }
    return written;
  }
}
