// npm run bench -- [TOPIC…] [--sessions N]
import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { Bench } from './support.js';

const topics = {
  sessions: () => import('./sessions.js'),
  tables: () => import('./tables.js'),
  runs: () => import('./runs.js'),
  record: () => import('./record.js'),
  mcp: () => import('./mcp.js'),
  workers: () => import('./workers.js'),
  site: () => import('./site.js'),
  explorer: () => import('./explorer.js'),
  limits: () => import('./limits.js'),
  scale: () => import('./scale.js'),
};

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { sessions: { type: 'string', default: '1000' } },
});
const unknown = positionals.find((topic) => !(topic in topics));
if (unknown)
  throw new Error(`There is no benchmark "${unknown}". Choose among: ${Object.keys(topics).join(', ')}.`);

console.log(`Node ${process.version}, ${availableParallelism()} cores (${cpus()[0]?.model})\n`);
console.log('| Figure | Measured | Goal | | Note |\n| --- | --- | --- | --- | --- |');
const bench = new Bench({ sessions: Number(values.sessions) });
bench.isolate();
try {
  for (const topic of positionals.length ? positionals : Object.keys(topics))
    await (await topics[topic]()).default(bench);
} finally {
  await bench.close();
}
if (bench.figures.some(({ verdict }) => verdict === 'MISSED')) process.exitCode = 1;
