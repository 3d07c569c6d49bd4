import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { overHttp } from '../support/mcp.js';
import { median, seconds } from './support.js';

const CLIENTS = 10;
const SEARCHES_EACH = 100;

export default async (bench) => {
  const { home, truth } = bench.history();
  const scratch = bench.scratch().init();
  scratch.json(['import'], { env: { HOME: home } });
  // Each query is different: two or three words that somebody asked for.
  const titles = scratch
    .json(['session', 'list', '--limit', '5000'])
    .sessions.map(({ title }) => title.match(/\w{4,}/g) ?? []);
  const queries = [
    ...new Set([2, 3].flatMap((count) => titles.map((words) => words.slice(-count).join(' ')))),
  ].filter(Boolean);
  const { token } = scratch.json(['token', 'create', 'bench']);
  const server = scratch.start(['serve', '--port', '0', '--json']);
  while (!server.stdout.includes('\n')) await sleep(200);
  const { url } = JSON.parse(server.stdout);
  while (!(await (await fetch(`${url}stamp.json`)).json().catch(() => ({}))).search) await sleep(500);
  const clients = await Promise.all(Array.from({ length: CLIENTS }, () => overHttp(url, token)));
  assert.equal((await clients[0].call('search_sessions', { query: truth.needle.word })).hits.length, 1);

  async function measure(name, pause) {
    const [times, left] = [[], queries.slice(0, CLIENTS * SEARCHES_EACH)];
    const work = async (client) => {
      while (left.length) {
        const query = left.pop();
        await pause();
        times.push(
          1000 *
            (await seconds(async () =>
              assert((await client.call('search_sessions', { query })).hits.length),
            )),
        );
      }
    };
    const cpuBefore = process.cpuUsage();
    const total = await seconds(() => Promise.all(clients.map(work)));
    const { user, system } = process.cpuUsage(cpuBefore);
    const ownMs = (user + system) / 1000 / times.length;
    const note = `${times.length} searches, ${Math.round(times.length / total)} a second; the clients use ${ownMs.toFixed(1)} ms of CPU on each`;
    bench.report(`A search, ${name}: median`, median(times), ' ms', { atMost: 20, note });
    bench.report(
      'Its 99th percentile',
      times.toSorted((a, b) => a - b)[Math.floor(times.length * 0.99)],
      ' ms',
      { atMost: 100 },
    );
  }
  await measure('10 clients that never pause', () => undefined);
  let pauses = 0;
  await measure('10 clients that pause for up to 0.4 s', () => sleep((++pauses * 137) % 400));
  await Promise.all(clients.map((client) => client.close()));
};
