// What benchmarks share. Each topic exports `default async (bench) => …` and is listed in index.ts.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../store/base/package.js';
import { npmSettings, Scratch } from '../support/scratch.js';

const CCUSAGE = 'ccusage@20.0.24';

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** The wall time of `work`, in seconds. */
export async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export async function medianSeconds(times, work) {
  const all = [];
  for (let round = 0; round < times; round++) all.push(await seconds(() => work(round)));
  return median(all);
}

export class Bench {
  figures = [];
  #scratches = [];
  #once = new Map();

  /** `sessions` is the size of the generated history. */
  constructor({ sessions }) {
    this.sessions = sessions;
  }

  /** A scratch home with `daybook`, `exec`, `git` and `start`, removed at the end. */
  scratch() {
    this.#scratches.push(new Scratch());
    return this.#scratches.at(-1);
  }

  /** Gives this process itself a scratch home and an emptied environment. */
  isolate() {
    const env = { ...this.scratch().env, ...npmSettings(), TMPDIR: tmpdir() };
    for (const name of Object.keys(process.env)) delete process.env[name];
    Object.assign(process.env, env);
  }

  /** Records a figure beside its goal, which is `atMost` or `atLeast` in the same unit. */
  report(name, value, unit, { atMost = Infinity, atLeast = -Infinity, note = '' } = {}) {
    const goal =
      atMost < Infinity
        ? `at most ${atMost}${unit}`
        : atLeast > -Infinity
          ? `at least ${atLeast}${unit}`
          : '';
    const verdict = goal && (value <= atMost && value >= atLeast ? 'met' : 'MISSED');
    this.figures.push({ name, value, verdict });
    console.log(`| ${name} | ${Number(value.toPrecision(3))}${unit} | ${goal} | ${verdict} | ${note} |`);
  }

  /** A home folder that holds a generated Claude Code history, with its right answers in `truth`. */
  history(sessions = this.sessions) {
    return this.#remember(`history ${sessions}`, () => {
      const scratch = this.scratch();
      const generator = packagePath('test/bench/generate-history.mjs');
      scratch.exec(process.execPath, [generator, scratch.home, '--sessions', String(sessions)]);
      return {
        home: scratch.home,
        truth: JSON.parse(fs.readFileSync(join(scratch.home, 'truth.json'), 'utf8')),
      };
    });
  }

  /** The seconds that `ccusage daily --offline` takes on that history. */
  ccusage() {
    return this.#remember('ccusage', async () => {
      const scratch = this.scratch();
      const program = join(installPeer(scratch, CCUSAGE), '.bin/ccusage');
      const run = () =>
        scratch.exec(program, ['daily', '--offline', '--json'], { env: { HOME: this.history().home } });
      run();
      const time = await medianSeconds(5, run);
      this.report(`${CCUSAGE} daily --offline`, time, ' s', { note: `${this.sessions} sessions` });
      return time;
    });
  }

  /** The seconds that Node takes to start and do nothing. */
  emptyNode() {
    return this.#remember('node', async () => {
      const scratch = this.scratch();
      const time = await medianSeconds(15, () => scratch.exec(process.execPath, ['-e', '']));
      this.report('An empty Node start', time * 1000, ' ms');
      return time;
    });
  }

  async close() {
    for (const scratch of this.#scratches) await scratch.close();
  }

  #remember(key, make) {
    if (!this.#once.has(key)) this.#once.set(key, make());
    return this.#once.get(key);
  }
}

/** Installs a peer outside the project, once, and returns its node_modules. */
export function installPeer(scratch, spec) {
  const folder = join(tmpdir(), `daybook-peer-${spec}`);
  if (!fs.existsSync(join(folder, 'node_modules/.package-lock.json'))) {
    fs.mkdirSync(folder, { recursive: true });
    scratch.exec('npm', ['install', '--prefix', folder, '--no-audit', '--no-fund', spec], {
      env: npmSettings(),
    });
  }
  return join(folder, 'node_modules');
}
