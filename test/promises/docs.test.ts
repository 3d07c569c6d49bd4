import fs from 'node:fs';
import { posix } from 'node:path';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { packagePath } from '../../store/base/package.js';

const DOCS = fs.readdirSync(packagePath('docs')).filter((name) => name.endsWith('.md'));
const PAGES = ['README.md', 'CONTRIBUTING.md', ...DOCS.map((name) => `docs/${name}`)];
const SOURCE_PATH = /^(store|engine|site|cli|test|scripts|content|docs|\.ci)\/[\w./[\]-]*$/;
// A recipe's code begins with a comment that names the new file.
const NEW_FILE = /^\/\/ (\S+\.(?:ts|astro))$/m;

const exists = (path) => fs.existsSync(packagePath(path));

/** The page's tokens, with those inside paragraphs, headings and cells. */
const tokensOf = (page) =>
  new MarkdownIt()
    .parse(fs.readFileSync(packagePath(page), 'utf8'), {})
    .flatMap((token) => [token, ...(token.children ?? [])]);

/** The anchors that GitHub gives the page's headings. */
const anchorsOf = (page) =>
  tokensOf(page).flatMap((token, at, tokens) =>
    token.type === 'heading_open'
      ? tokens[at + 1].content
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-')
      : [],
  );

const linksOf = (page) =>
  tokensOf(page)
    .flatMap((token) => token.attrGet('href') ?? token.attrGet('src') ?? [])
    .filter((link) => !/^\w+:/.test(link))
    .map((link) => {
      const [path, anchor] = link.split('#');
      return { link, anchor, target: path ? posix.join(posix.dirname(page), path) : page };
    });

test.each(PAGES)('every link in %s leads to a file, and to a heading in it', (page) => {
  const broken = linksOf(page).filter(
    ({ target, anchor }) => !exists(target) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect(broken.map(({ link }) => link)).toEqual([]);
});

test.each(PAGES)('every source file that %s names or imports exists', (page) => {
  const tokens = tokensOf(page);
  const named = tokens
    .filter(({ type, content }) => type === 'code_inline' && SOURCE_PATH.test(content))
    .map(({ content }) => content);
  const newFiles = tokens
    .filter(({ type, content }) => type === 'fence' && NEW_FILE.test(content))
    .map(({ content }) => ({ path: NEW_FILE.exec(content)[1], code: content }));
  const imported = newFiles.flatMap(({ path, code }) =>
    [...code.matchAll(/(?:from|module) '(\.[^']+)'/g)].map(([, specifier]) =>
      posix.join(posix.dirname(path), specifier).replace(/\.js$/, '.ts'),
    ),
  );
  const isNew = (path) => newFiles.some((file) => file.path.startsWith(path));
  expect([...named, ...imported].filter((path) => !exists(path) && !isNew(path))).toEqual([]);
});

test('the README links to every page', () => {
  const linked = linksOf('README.md').map(({ target }) => target);
  expect(PAGES.filter((page) => page !== 'README.md' && !linked.includes(page))).toEqual([]);
});
