// Bundles the command and the library into dist/. Each command is its own chunk, loaded when it is run.
import fs from 'node:fs';
import { build } from 'esbuild';
import './prices.mjs';

const { dependencies } = JSON.parse(fs.readFileSync('package.json', 'utf8'));

fs.mkdirSync('dist', { recursive: true });
for (const file of fs.readdirSync('dist')) if (file.endsWith('.js')) fs.rmSync(`dist/${file}`);

// beautiful-mermaid imports a large layout engine for SVG, and Daybook only has it draw text.
const withoutSvgLayout = {
  name: 'without-svg-layout',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^elkjs\// }, () => ({ external: true, sideEffects: false })),
};

await build({
  entryPoints: {
    daybook: 'cli/daybook.ts',
    'sqlite-worker': 'engine/nodes/workers/sqlite.ts',
    'jq-worker': 'engine/nodes/workers/jq.ts',
    library: 'store/library.ts',
    'import-worker': 'engine/import/worker.ts',
    'site-worker': 'site/build/worker.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  minifySyntax: true,
  minifyWhitespace: true,
  // These ship native code or WebAssembly. zod is a dependency only for the library's types.
  external: [...Object.keys(dependencies).filter((name) => name !== 'zod'), 'pg-native'],
  // Bundled CommonJS packages still call require.
  banner: {
    js: "import { createRequire as createChunkRequire } from 'node:module'; const require = createChunkRequire(import.meta.url);",
  },
  // Its CommonJS build cannot be bundled.
  alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
  plugins: [withoutSvgLayout],
  logLevel: 'warning',
});
