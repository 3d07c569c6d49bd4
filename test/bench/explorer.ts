// A change of filter in the browser. The pages are a real build's, and the facts that they load are made up.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import express from 'express';
import { chromium } from 'playwright-core';
import { packUsage } from '../../site/models/pack-usage.js';
import { formatCount } from '../../store/base/text/format.js';
import { addDays } from '../../store/queries/totals/periods.js';
import { MEASURES } from '../../store/records/sessions/session-index-schema.js';
import { requireProgram } from '../support/programs.js';
import { writeFile } from '../support/scratch.js';
import { importOneMore } from './site.js';
import { median } from './support.js';

const SESSIONS = 15_000;
const FACTS_PER_SESSION = 3;

/** A year of 30 people's work, on 40 projects and 1,500 branches. */
function madeUpFacts() {
  const titles = new Map();
  const facts = Array.from({ length: SESSIONS * FACTS_PER_SESSION }, (_, at) => {
    const number = Math.floor(at / FACTS_PER_SESSION);
    const day = addDays('2026-01-01', Math.floor((number * 364) / SESSIONS) + Number(at % 7 === 0));
    const session = `2026-01-01T10-00-dev-${number.toString(16).padStart(12, '0')}`;
    titles.set(session, `Make the checkout quicker, part ${number}`);
    const counts = { prompts: 2, tool_calls: 31, active_seconds: 400 + (at % 900), model_calls: 35 };
    const usage = { input: 900, output: 14_000, cache_read: 2_100_000 + at, cache_creation: 90_000 };
    const measures = { ...counts, ...usage, cost: 1_000_003 * ((at * 7919) % 4001), savings: 5_100_000_000 };
    return {
      ...{ day, session, project: `project-${number % 40}`, user: `person-${(number * 7) % 30}` },
      ...{ agent: number % 10 ? 'claude' : 'codex', model: `model-${at % 8}`, provider: 'anthropic' },
      ...{
        branch: `branch-${Math.floor(number / 10)}`,
        commit: at % 2 ? 'uncommitted' : String(number).padEnd(40, 'a'),
      },
      amounts: MEASURES.map((measure) => measures[measure] ?? 0),
    };
  });
  return { facts, titles };
}

/** The milliseconds from a change of a menu until the new answer has been painted. */
const timeChange = (page, name, value) =>
  page.evaluate(
    ([name, value]) =>
      new Promise((resolve) => {
        const start = performance.now();
        const painted = () =>
          requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
        const observer = new MutationObserver(() => (observer.disconnect(), painted()));
        observer.observe(document.querySelector('#answer'), { childList: true });
        const menu = document.querySelector(`#explorer [name=${name}]`);
        menu.value = value;
        menu.dispatchEvent(new Event('change', { bubbles: true }));
      }),
    [name, value],
  );

export default async (bench) => {
  const scratch = bench.scratch().init();
  importOneMore(scratch, 0);
  const out = scratch.path('site');
  scratch.json(['build', '--out', out, '--no-search']);
  const { files } = packUsage(madeUpFacts(), { timezone: 'UTC', pricesAsOf: '2026-01-01' });
  for (const { path, content } of files) writeFile(join(out, path), content);

  const server = express().use(express.static(out)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const executablePath = requireProgram(
    { skip: assert.fail },
    ['chromium-headless-shell', 'chromium'],
    'apt-get install chromium',
  );
  const browser = await chromium.launch({
    executablePath,
    args: ['--disable-gpu', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  try {
    const page = await browser.newPage();
    // On a busy machine, the page's own processor time says more than the clock does.
    const devTools = await page.context().newCDPSession(page);
    await devTools.send('Performance.enable', { timeDomain: 'threadTicks' });
    const processorMs = async () =>
      (await devTools.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'TaskDuration')
        .value * 1000;
    const expectSessions = async (count) =>
      assert.equal(await page.locator('.figures dd a').nth(2).innerText(), formatCount(count));
    for (const [name, query] of Object.entries({
      'the summary': 'agent=codex',
      'the list of sessions': 'agent=codex&by=session',
    })) {
      await page.goto(`http://127.0.0.1:${server.address().port}/costs/?${query}`);
      await page.locator('html:not(.filtering)').waitFor();
      const times = [];
      const processorTimes = [];
      // Taking the filter away is the slowest change, since every session then counts.
      for (let round = 0; round < 7; round++) {
        const before = await processorMs();
        times.push(await timeChange(page, 'agent', ''));
        processorTimes.push((await processorMs()) - before);
        await expectSessions(SESSIONS);
        await timeChange(page, 'agent', 'codex');
        await expectSessions(SESSIONS / 10);
      }
      const note = `slowest ${Math.round(Math.max(...times))} ms; ${Math.round(median(processorTimes))} ms of processor time`;
      bench.report(
        `A change of filter in ${name}, over ${formatCount(SESSIONS)} sessions`,
        median(times),
        ' ms',
        { atMost: 200, note },
      );
    }
    const largest = Math.max(...files.map(({ path }) => fs.statSync(join(out, path)).size));
    bench.report("The largest month's facts", largest / 1000, ' KB');
  } finally {
    await browser.close();
    server.close();
  }
};
