// Node 20 cannot run TypeScript, so the benchmarks are bundled first, one folder below the package's root.
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const outfile = '.bench/index.mjs';
await build({
  entryPoints: ['test/bench/index.ts'],
  outfile,
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  logLevel: 'warning',
});
await import(pathToFileURL(outfile).href);
