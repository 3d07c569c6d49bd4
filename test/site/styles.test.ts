// Astro scopes a component's rules, unless its style is global. These tests hold the global ones to their component.
import fs from 'node:fs';
import { basename } from 'node:path';
import { transformSync } from 'esbuild';
import glob from 'fast-glob';
import { expect, test } from 'vitest';
import { packagePath } from '../../store/base/package.js';

/** Every selector of a stylesheet, with nested ones written out in full. */
function selectorsOf(css) {
  const { code } = transformSync(css, { loader: 'css', supported: { nesting: false } });
  const lists = [...code.matchAll(/([^{};]+)\{/g)].map(([, list]) => list.trim());
  return lists.filter((list) => !/^(@|from$|to$)/.test(list)).flatMap((list) => list.split(/,\n\s*/));
}

const STYLES = glob
  .sync('site/**/*.astro', { cwd: packagePath(''), absolute: true })
  .flatMap((file) =>
    [...fs.readFileSync(file, 'utf8').matchAll(/<style( is:global)?>([^]*?)<\/style>/g)].map(
      ([, isGlobal, css]) => ({ component: basename(file, '.astro'), isGlobal, selectors: selectorsOf(css) }),
    ),
  );

test("each rule of a global style names its component's own class or id", () => {
  const global = STYLES.filter(({ isGlobal }) => isGlobal);
  expect(global.map(({ component }) => component)).toContain('Panel');
  const strays = global.flatMap(({ component, selectors }) => {
    const name = component.replace(/(?<=.)[A-Z]/g, '-$&').toLowerCase();
    const own = RegExp(`[.#]${name}(?![\\w-])`);
    return selectors.filter((selector) => !own.test(selector)).map((selector) => `${component}: ${selector}`);
  });
  expect(strays).toEqual([]);
});

test('no rule of a scoped style is global as a whole', () => {
  const scoped = STYLES.filter(({ isGlobal }) => !isGlobal).flatMap(({ selectors }) => selectors);
  expect(scoped).toContain('.advice');
  expect(scoped.filter((selector) => /^(:global\((?:[^()]|\([^()]*\))*\)[\s>+~]*)+$/.test(selector))).toEqual(
    [],
  );
});
