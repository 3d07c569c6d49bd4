// Bundles the command, its worker threads and the library into dist/.
import fs from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { describeBuild } from './describe-build.mjs';
import './prices.mjs';

const quickReads = JSON.parse(fs.readFileSync('cli/quick-reads.json', 'utf8'));
const { dependencies, optionalDependencies } = JSON.parse(fs.readFileSync('package.json', 'utf8'));

for (const file of fs.readdirSync('dist')) if (/\.(c?js|v8)$/.test(file)) fs.rmSync(`dist/${file}`);

describeBuild();

// beautiful-mermaid imports a large layout engine for SVG, and Daybook only has it draw text.
const withoutSvgLayout = {
  name: 'without-svg-layout',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^elkjs\// }, () => ({ external: true, sideEffects: false })),
};

const common = {
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  minifySyntax: true,
  minifyWhitespace: true,
  // These ship native code or WebAssembly. zod is a dependency only for the library's types.
  external: [
    ...Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => name !== 'zod'),
    'pg-native',
    'redis',
    'bullmq-otel',
    'msgpackr-extract',
  ],
  // Its CommonJS build cannot be bundled.
  alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
  plugins: [withoutSvgLayout],
  logLevel: 'warning',
};

const modules = build({
  ...common,
  entryPoints: {
    library: 'store/library.ts',
    'sqlite-worker': 'engine/workflows/nodes/workers/sqlite.ts',
    'jq-worker': 'engine/workflows/nodes/workers/jq.ts',
    'import-worker': 'engine/sessions/import/worker.ts',
    'terminal-daemon': 'engine/desktop/terminals/daemon.ts',
    'site-worker': 'site/build/worker.ts',
    'search-builder': 'site/build/search-builder.ts',
  },
  outdir: 'dist',
  format: 'esm',
  splitting: true,
  // Bundled CommonJS packages still call require.
  banner: {
    js: "import { createRequire as createChunkRequire } from 'node:module'; const require = createChunkRequire(import.meta.url);",
  },
});

// Large packages that few commands need get files of their own, so that the others need not read them.
const SELDOM_USED =
  /^(iconv-lite|chardet|re2js|express|ajv|beautiful-mermaid|age-encryption|simple-git|markdown-it|@dagrejs\/dagre|pg|croner|isomorphic-git|openid-client|tar|bullmq|ioredis|@slack\/[\w-]+)($|\/)/;
const IMPORT_ONLY = ['beautiful-mermaid', 'age-encryption', 'openid-client'];
const apart = new Map();
const keepingApart = {
  name: 'keeping-apart',
  setup(bundler) {
    bundler.onResolve({ filter: SELDOM_USED }, ({ path }) => ({ path, namespace: 'apart' }));
    bundler.onResolve({ filter: /./, namespace: 'apart' }, () => ({ external: true }));
    bundler.onLoad({ filter: /./, namespace: 'apart' }, ({ path }) => {
      apart.set(path, `package-${path.replace(/\W+/g, '-')}.cjs`);
      return { contents: `module.exports = require('./${apart.get(path)}');` };
    });
  },
};

// A script cannot import modules, so the launcher does that for it.
const importingThroughLauncher = {
  name: 'importing-through-launcher',
  setup: (bundler) =>
    bundler.onLoad({ filter: /store.base.import-module\.ts$/ }, () => ({
      contents: 'export const importModule = launcherImport;',
    })),
};

// One character outside ASCII costs every command about 5 ms of reading. esbuild escapes such characters
// everywhere but in regular expressions and raw templates.
const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

// One script, because Node 20 can keep compiled code for a script and not for modules. See cli/launcher.ts.
async function buildScript(name, ...plugins) {
  const { outputFiles } = await build({
    ...common,
    entryPoints: ['cli/daybook.ts'],
    format: 'cjs',
    write: false,
    plugins: [keepingApart, importingThroughLauncher, ...plugins],
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'moduleUrl' },
    banner: { js: '(function (require, launcherImport, moduleUrl) { "use strict";' },
    footer: { js: '})' },
  });
  fs.writeFileSync(`dist/${name}.cjs`, outputFiles[0].text.replace(/[^\0-~]/g, escape));
}

// The launcher gives this bundle only the quick reads, so it leaves out the files of all other commands.
const quickReadFiles = Object.keys(quickReads).map((command) => `./${command.replaceAll(' ', '/')}.js`);
const onlyReads = {
  name: 'only-reads',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^\.\// }, ({ path, importer }) =>
      importer === resolve('cli/commands/index.ts') && !quickReadFiles.includes(path)
        ? { external: true }
        : undefined,
    ),
};
await Promise.all([buildScript('program'), buildScript('reads', onlyReads)]);
for (const [name, file] of apart) {
  const contents = IMPORT_ONLY.includes(name)
    ? `export * from '${name}';`
    : `module.exports = require('${name}');`;
  const stdin = { contents, resolveDir: '.' };
  await build({ ...common, stdin, format: 'cjs', outfile: `dist/${file}` });
}
// Node starts a script sooner than a module. Agents and commits wait for the hook and the status line, which hold only
// what they need.
await build({
  ...common,
  entryPoints: {
    daybook: 'cli/launcher.ts',
    hook: 'engine/sessions/hook/main.ts',
    statusline: 'engine/sessions/statusline/main.ts',
  },
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  format: 'cjs',
  define: { 'import.meta.url': 'moduleUrl' },
  banner: { js: '"use strict"; const moduleUrl = require("node:url").pathToFileURL(__filename).href;' },
});
await modules;

await import('./warm-up.mjs');
