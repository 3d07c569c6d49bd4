import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { packagePath } from '../../../store/base/package.js';
import { requireProgram } from '../programs.js';
import { PROGRAM, writeFile } from '../scratch.js';
import { MODEL_PORT, PROGRAMS } from './programs.js';

const INSIDE = packagePath('test/support/agents/inside.mjs');
const HOW_TO_GET = 'export DAYBOOK_TEST_AGENTS="$(.ci/install-agents)"';

/**
 * Real agent programs in a world, where the only network is loopback and the model follows a script.
 *
 *     const rig = new Rig(context, world, ['claude']);
 *     rig.turn('claude', 'Add a line', { cwd, steps: [shellStep('claude', 'echo a >> b'), { text: 'Done.' }] });
 *     rig.daybook(['run', 'review'], { steps: [{ text: 'Looks fine.' }] });
 *
 * Each of `steps` answers one request that offers tools: `{ thinking, text, tools: [{ name, input }], usage,
 * delay_ms, error: { status, message } }`. After the last, the answer is "Done.". `routes`, a list of
 * `{ when, steps }`, go first for requests whose prompts hold the text `when`; `side` answers requests without
 * tools. All other options are those of `world.exec`.
 */
export class Rig {
  #world;
  #unshare;
  #ip;
  #log;

  constructor(context, world, agents) {
    const installed = [process.env.DAYBOOK_TEST_AGENTS].filter(Boolean);
    this.#world = world;
    this.#unshare = requireProgram(context, 'unshare', 'use Linux, with util-linux');
    this.#ip = requireProgram(context, 'ip', 'apt-get install iproute2', ['/usr/sbin', '/sbin']);
    this.#log = writeFile(world.path('model/requests.jsonl'), '');
    this.env = { PATH: [...installed, world.env.PATH].join(':'), CLAUDE_CODE_TMPDIR: world.env.TMPDIR };
    for (const agent of agents) {
      requireProgram(context, agent, HOW_TO_GET, installed);
      Object.assign(this.env, PROGRAMS[agent].env);
      for (const [path, text] of Object.entries(PROGRAMS[agent].files))
        if (!fs.existsSync(join(world.home, path))) writeFile(join(world.home, path), text);
    }
  }

  /** Runs any program to its end, beside the model. */
  exec = (program, args, options = {}) => this.#world.exec(...this.#enclose(program, args, options));

  /** The same in the background, as `world.spawn`. */
  spawn = (program, args, options = {}) => this.#world.spawn(...this.#enclose(program, args, options));

  daybook = (args, { env = {}, ...options } = {}) =>
    this.exec(process.execPath, [PROGRAM, ...args], {
      ...options,
      env: { DAYBOOK_LEDGER: this.#world.ledger, ...env },
    });

  /** One turn of an agent. `resume` is the id of a session to continue, and `args` go to the program. */
  turn(agent, prompt, { resume = undefined, args = [], ...options } = {}) {
    const program = PROGRAMS[agent];
    const call = program.turn(prompt, [...args, ...(resume ? program.resume(resume) : [])]);
    return this.exec(agent, call.args, { ...options, input: call.input });
  }

  /** What the model was asked so far: `{ model, system, user, tools, usage, body }` each. */
  requests = () =>
    fs
      .readFileSync(this.#log, 'utf8')
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));

  #enclose(program, args, { steps, routes, side, env = {}, ...options }) {
    const job = join(fs.mkdtempSync(join(dirname(this.#log), 'job-')), 'job.json');
    writeFile(job, JSON.stringify({ script: { steps, routes, side }, port: MODEL_PORT, log: this.#log }));
    const enter = [
      process.getuid() === 0 ? '-n' : '-rn',
      'sh',
      '-c',
      '"$0" link set lo up && exec "$@"',
      this.#ip,
    ];
    const command = [...enter, process.execPath, INSIDE, job, program, ...args];
    return [this.#unshare, command, { ...options, env: { ...this.env, ...env } }];
  }
}

/** The step in which an agent runs a shell command. */
export const shellStep = (agent, command) => ({ tools: [PROGRAMS[agent].shell(command)] });
