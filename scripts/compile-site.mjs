// Compiles the site into dist/site/: the renderer that makes pages, and the assets that browsers load.
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import glob from 'fast-glob';
import { fingerprint } from './fingerprint.mjs';

const OUT = 'dist/site';
const ASSETS = `${OUT}/assets`;
const FOR_BROWSERS = { outdir: ASSETS, bundle: true, minify: true, target: 'es2022', logLevel: 'warning' };

// Each asset is whole in itself, so that an exported session can carry just the ones that it needs.
async function compileAssets() {
  await build({ ...FOR_BROWSERS, format: 'iife', entryPoints: ['site/client/first-paint.ts'] });
  await build({
    ...FOR_BROWSERS,
    outdir: `${OUT}/lock`,
    entryPoints: glob.sync('site/client/lock/{prompt,unlock}.ts'),
  });
  await build({
    ...FOR_BROWSERS,
    format: 'esm',
    entryNames: '[name]',
    entryPoints: ['site/client/main.ts', 'site/client/lazy/*.ts', 'site/icon.svg'],
    loader: { '.svg': 'copy' },
    alias: { 'csv-stringify/sync': 'csv-stringify/browser/esm/sync' },
  });
}

async function compileGrammars() {
  const listed = await build({ entryPoints: ['site/text/languages.ts'], format: 'esm', write: false });
  const { LANGUAGES } = await import(
    `data:text/javascript,${encodeURIComponent(listed.outputFiles[0].text)}`
  );
  for (const name of Object.keys(LANGUAGES)) {
    // The languages that it embeds, such as SQL inside Ruby, would make a grammar many times larger.
    const { embeddedLangs, embeddedLangsLazy, ...grammar } = (
      await import(`shiki/langs/${name}.mjs`)
    ).default.at(-1);
    fs.writeFileSync(`${ASSETS}/grammar-${name}.json`, JSON.stringify(grammar));
  }
}

async function compileRenderer() {
  process.env.ASTRO_TELEMETRY_DISABLED = '1';
  const astro = await import('astro');
  await astro.build({ logLevel: 'warn' });
  const { outputFiles } = await build({
    entryPoints: ['dist/.cache/renderer/server/entry.mjs'],
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'node',
    write: false,
    logLevel: 'error',
  });
  // Astro records where each component came from. Only the names matter once it is compiled.
  const roots = [fs.realpathSync('node_modules/..'), fs.realpathSync('node_modules'), process.cwd()];
  const places = roots.flatMap((root) => [pathToFileURL(root).pathname, root.replaceAll('\\', '/')]);
  const code = places
    .sort((a, b) => b.length - a.length)
    .reduce((text, place) => text.replaceAll(`${place}/`, '/daybook/'), outputFiles[0].text);
  fs.writeFileSync(`${OUT}/renderer.js`, code);
}

// The site has one route, so Astro gathers the shared rules and those of every component in one file.
async function compileStyles() {
  const sheets = glob.sync('dist/.cache/renderer/client/**/*.css');
  if (sheets.length !== 1)
    throw new Error(`Astro made ${sheets.length} stylesheets, and pages load only one.`);
  await build({ ...FOR_BROWSERS, entryPoints: { site: sheets[0] } });
}

fs.rmSync(OUT, { recursive: true, force: true });
fs.mkdirSync(ASSETS, { recursive: true });
await Promise.all([compileAssets(), compileGrammars(), compileRenderer().then(compileStyles)]);
fs.writeFileSync(
  `${OUT}/versions.json`,
  JSON.stringify({
    renderer: fingerprint(['site/**', 'store/**', 'package-lock.json']),
    assets: fingerprint(`${ASSETS}/*`),
  }),
);
