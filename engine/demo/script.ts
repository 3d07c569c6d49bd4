import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { basename, join } from 'node:path';
import * as z from 'zod';
import { packagePath } from '../../store/base/package.js';
import { YamlFile } from '../../store/base/text/yaml.js';

const text = z.string();
const list = z.array(text).default([]);

const simpleAction = z.union([
  z.object({ user: text }),
  z.object({ think: text }),
  z.object({ say: text }),
  /** With `copies`, the output stands for that many like it in a row. */
  z.object({ read: text, output: text, copies: z.int().default(1) }),
  z.object({ pause_minutes: z.int() }),
  z.object({ run: text, output: text, exit: z.int().default(0) }),
  z.object({ edit: text, from: text, to: text }),
  z.object({ write: text, content: text }),
  z.object({ todos: z.object({ done: list, doing: text.optional(), next: list }) }),
  z.object({ compact: text }),
]);

const action = z.union([simpleAction, z.object({ delegate: text, actions: z.array(simpleAction) })]);

/** The same actions once for each of some words, which stand in for EACH. */
const repeated = z
  .object({ for_each: z.array(text), actions: z.array(simpleAction) })
  .transform(({ for_each, actions }) =>
    for_each.flatMap(
      (word) => JSON.parse(JSON.stringify(actions).replaceAll('EACH', word)) as typeof actions,
    ),
  );

const scriptSchema = z.object({
  title: text,
  agent: z.enum(['claude', 'codex']),
  user: text,
  branch: text,
  model: text,
  days_ago: z.int(),
  at: text,
  /** The position, in the same file, of the session that this one continues. */
  fork_of: z.int().optional(),
  /** What its agent sends before the first prompt. */
  base_tokens: z.int().default(24_000),
  actions: z.array(z.union([action, repeated])).transform((actions) => actions.flat()),
});

export type Action = z.output<typeof action>;
export type Script = z.output<typeof scriptSchema> & {
  id: string;
  cwd: string;
  repository: string;
  start: number;
  origin?: string;
};

export const hexOf = (seed: string, digits: number) =>
  createHash('sha256').update(seed).digest('hex').slice(0, digits);
const uuidOf = (seed: string) => hexOf(seed, 32).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

/** The sample sessions, dated back from today. */
export function readScripts(): Script[] {
  const folder = packagePath('content/demo/sessions');
  return fs.readdirSync(folder).flatMap((name) => {
    // Made here, so that no file of the package looks as if it held a secret.
    const source = fs.readFileSync(join(folder, name), 'utf8').replaceAll('MADE_UP_SECRET', hexOf(name, 24));
    return new YamlFile(name, source).check(z.array(scriptSchema)).map((script, at) => ({
      ...script,
      id: uuidOf(name + at),
      origin: script.fork_of === undefined ? undefined : uuidOf(name + script.fork_of),
      cwd: `/home/${script.user}/code/${basename(name, '.yaml')}`,
      repository: `https://example.com/team/${basename(name, '.yaml')}`,
      start: Date.parse(
        `${new Date(Date.now() - script.days_ago * 86_400_000).toISOString().slice(0, 10)}T${script.at}Z`,
      ),
    }));
  });
}

/** The clock, ids and token counts of a made-up conversation, whose context grows with what is said. */
export class SampleValues {
  #time: number;
  #count = 0;
  #cached = 0;
  #fresh: number;

  constructor(
    private readonly seed: string,
    start: number,
    private readonly baseTokens: number,
  ) {
    this.#time = start;
    this.#fresh = baseTokens;
  }

  get time() {
    return this.#time;
  }

  id() {
    return uuidOf(`${this.seed} ${this.#count++}`);
  }

  after(seconds: number) {
    return new Date((this.#time += seconds * 1000 + ((this.#count * 7919) % 4000))).toISOString();
  }

  read(content: string) {
    this.#fresh += Math.round(content.length / 3);
  }

  /** The cache does not outlast it. */
  pause(minutes: number) {
    this.after(minutes * 60);
    this.#fresh += this.#cached;
    this.#cached = 0;
  }

  compact() {
    this.#cached = this.baseTokens;
    this.#fresh = 0;
  }

  call(said: unknown) {
    const usage = { cached: this.#cached, fresh: this.#fresh, output: 180 + JSON.stringify(said).length };
    this.#cached = this.#cached + this.#fresh;
    this.#fresh = usage.output;
    return usage;
  }
}
