// Real Chromium. One is started for each test file that asks, and each tab has a profile of its own.
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { AxeBuilder } from '@axe-core/playwright';
import express from 'express';
import { chromium } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { onFileEnd } from './file-end.js';
import { requireProgram } from './programs.js';

export const PHONE = { viewport: { width: 360, height: 740 } };

const PROGRAMS = ['chromium', 'chromium-browser', 'google-chrome', 'Google Chrome'];
/** The same engine with no windows of its own, which opens a tab for a third of the work. */
const WITHOUT_WINDOWS = 'chromium-headless-shell';
const MAC_FOLDER = '/Applications/Google Chrome.app/Contents/MacOS';
const LOCAL = /^(https?:\/\/(127\.0\.0\.1|localhost)[:/]|file:|blob:|data:)/;
/** An open page goes on polling after a test has stopped its server, or ended its login. */
const FAILED_POLL = /net::ERR_(CONNECTION_(REFUSED|RESET)|EMPTY_RESPONSE)|status of 401.*stamp\.json/;
const STANDARDS = ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa', 'best-practice'];
const AXE_BUILDER = createRequire(import.meta.url).resolve('@axe-core/playwright');
const AXE_SCRIPT = createRequire(AXE_BUILDER).resolve('axe-core/axe.min.js');

let browser;

async function closeBrowser() {
  const closing = browser;
  browser = undefined;
  await (await closing).close();
}

/**
 * A Playwright page that closes with the test. `options` are those of a browser context, and the error
 * `statuses` that the test expects. The test fails if
 * `page.problems` (console errors, uncaught errors and requests that would leave the machine) holds
 * anything at its end, so one that expects an error takes it out.
 */
export async function openTab(testContext, { statuses = [], ...options } = {}, launchOptions = undefined) {
  // A test that launches the browser in its own way is about the browser, so it gets the whole of one.
  const programs = launchOptions ? PROGRAMS : [WITHOUT_WINDOWS, ...PROGRAMS];
  const executablePath = requireProgram(testContext, programs, 'apt-get install chromium', [MAC_FOLDER]);
  if (!browser) onFileEnd(closeBrowser);
  browser ??= chromium.launch({
    ...launchOptions,
    executablePath,
    args: ['--disable-gpu', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost'],
  });
  const profile = await (await browser).newContext({ reducedMotion: 'reduce', ...options });
  profile.setDefaultTimeout(60_000);
  const problems = [];
  profile.on('console', (message) => {
    const problem = `${message.text()} (${message.location().url})`;
    if (message.type() === 'error' && !FAILED_POLL.test(problem)) problems.push(problem);
  });
  profile.on('weberror', (uncaught) => problems.push(String(uncaught.error())));
  profile.on(
    'request',
    (request) => LOCAL.test(request.url()) || problems.push(`Asked for ${request.url()}`),
  );
  onTestFinished(async () => {
    const seen = problems.filter((each) => !statuses.some((status) => each.includes(`status of ${status}`)));
    await profile.close();
    expect(seen).toEqual([]);
  });
  return Object.assign(await profile.newPage(), { problems });
}

/** Checks the page as it stands with axe, in the light theme and in the dark one. */
export async function expectAccessible(page) {
  const describe = ({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)}\n${nodes[0].failureSummary}`;
  // The builder would send the page all of axe twice for each analysis, and fetch every element that passed.
  await page.evaluate(fs.readFileSync(AXE_SCRIPT, 'utf8'));
  const axe = () =>
    new AxeBuilder({ page, axeSource: 'undefined' }).setLegacyMode().options({ resultTypes: ['violations'] });
  await page.emulateMedia({ colorScheme: 'light' });
  expect((await axe().withTags(STANDARDS).analyze()).violations.map(describe), page.url()).toEqual([]);
  // The themes differ in nothing but their colours.
  await page.emulateMedia({ colorScheme: 'dark' });
  const { violations } = await axe().withRules(['color-contrast', 'link-in-text-block']).analyze();
  expect(violations.map(describe), `${page.url()}, dark`).toEqual([]);
  await page.emulateMedia({ colorScheme: 'light' });
}

/** Serves a folder under `base` as a plain host would, with 404.html for the rest. `url` ends with the base. */
export async function serveFolder(dir, base = '/') {
  const server = express()
    .use(base, express.static(dir), (_, response) => response.status(404).sendFile('404.html', { root: dir }))
    .listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}${base}`,
    close: () => server.close().closeAllConnections(),
  };
}
