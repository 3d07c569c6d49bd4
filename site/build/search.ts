import { DaybookError, messageOf } from '../../store/base/errors.js';
import { importModule } from '../../store/base/import-module.js';
import { paths } from '../paths.js';
import type { Output } from './output.js';

/** Navigation and bulk output. What pages mark as their body is indexed but for these. */
const LEFT_OUT = [
  '.when',
  '.who',
  '.rule',
  '.facts dt',
  '.figures',
  '.label',
  '.whole',
  '.transcript summary',
  '.transcript .panel',
  '.panel > a',
  '.attempt details',
  '[data-format=lines]',
  'button',
  'h2',
  'thead',
];

/** Pagefind's ready-made interfaces, which the site has no use for. */
const UNUSED = /^pagefind-.*(ui|highlight)\.(js|css)$/;

/** Indexes the pages in the folder, so the index holds nothing that they do not show. Returns its files. */
export async function writeSearchIndex(output: Output): Promise<string[]> {
  try {
    const pagefind = await importModule<typeof import('pagefind')>('pagefind');
    try {
      const { index, errors } = await pagefind.createIndex({ excludeSelectors: LEFT_OUT });
      const added = await index?.addDirectory({ path: output.dir });
      const made = await index?.getFiles();
      const problems = [errors, added?.errors, made?.errors].flatMap((list) => list ?? []);
      if (!made || problems.length) throw new Error(problems.join('; '));
      const files = made.files.filter(({ path }) => !UNUSED.test(path));
      return files
        .map(({ path, content }) =>
          output.write(paths.search + path.replaceAll('\\', '/'), Buffer.from(content)),
        )
        .sort();
    } finally {
      await pagefind.close();
    }
  } catch (cause) {
    throw new DaybookError('search-failed', {
      message: `The pages were built, but Pagefind could not index them: ${messageOf(cause)}`,
      fix: 'Install Daybook again with its optional dependencies, or build with --no-search.',
      cause,
    });
  }
}
