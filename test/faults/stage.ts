import { hash } from 'node:crypto';
import { join } from 'node:path';
import { expect } from 'vitest';
import { openLedger } from '../../store/library.js';
import { Agent, Shop } from '../support/shop.js';
import { end, shell, workflowFiles } from '../support/workflows.js';

/** Numbers from 0 up to 1, the same for the same seed. */
export function diceOf(seed) {
  let thrown = 0;
  const next = () => parseInt(hash('sha1', `${seed} ${thrown++}`).slice(0, 8), 16) / 2 ** 32;
  return {
    next,
    below: (end) => Math.floor(next() * end),
    pick: (all) => all[Math.floor(next() * all.length)],
  };
}

const MARK = [
  shell('begin', 'echo begun'),
  { id: 'mark', type: 'datatable_insert', table: 'marks', row: { key: '{{.Event.Payload.key}}' } },
  end('done'),
];

/** Two clones, their remote and a recorded code repository, with an account of all that was acknowledged. */
export class Stage extends Shop {
  remote = this.path('remote.git');
  teammate = this.path('teammate');
  /** Prompts by session id, the keys of rows, and the ids of runs that succeeded. */
  promised = { prompts: new Map(), rows: new Set(), runs: new Set() };
  /** How long each kind of work last took, in milliseconds. */
  durations = new Map();
  #names = 0;

  constructor(dice) {
    super();
    this.dice = dice;
    this.commit({ ...workflowFiles('mark', MARK), 'tables/marks/schema.yaml': 'columns: [{name: key}]\n' });
    this.git(this.dir, 'clone', '-q', '--bare', '--no-local', this.ledger, this.remote);
    this.git(this.ledger, 'remote', 'add', 'origin', this.remote);
    this.git(this.dir, 'clone', '-q', '--no-local', this.remote, this.teammate);
    this.enable();
    const files = 'for n in $(seq 40); do seq $n 900 > part$n.txt; done';
    const agent = new Agent(this).turn('First try', `echo one > cart.txt; ${files}`);
    agent.turn('Second try', 'echo two > cart.txt; rm part*.txt; echo new > extra.txt').end();
    this.daybook(['sync'], { cwd: this.code });
    this.checkpoints = ['First try', 'Second try'].map((prompt) => this.checkpoint(prompt));
  }

  newName = () => String(++this.#names);

  /** What a ledger holds, read in this process because that is quicker. */
  async contents(dir = this.ledger) {
    const ledger = await openLedger(dir);
    try {
      return {
        sessions: (await ledger.listSessions()).sessions,
        keys: JSON.parse((await ledger.exportTable({ slug: 'marks', format: 'json' })).text).map(
          ({ key }) => key,
        ),
        runs: (await ledger.listRuns({ limit: 5000 })).runs,
      };
    } finally {
      ledger.close();
    }
  }

  async expectPromisesKept(ledger = this.ledger) {
    const { prompts, rows, runs } = this.promised;
    expect(this.json(['verify'], { ledger, status: null })).toMatchObject({ problems: [] });
    this.expectSound(ledger);

    const held = await this.contents(ledger);
    const promptsIn = new Map(held.sessions.map((session) => [session.id, session.prompts]));
    const keys = new Set(held.keys);
    const passed = held.runs.filter(({ status }) => status === 'success').map(({ run_id }) => run_id);
    expect({
      doubled: held.sessions.length - promptsIn.size + held.keys.length - keys.size,
      lost: [
        ...[...prompts].filter(([id, count]) => !(promptsIn.get(id) >= count)),
        ...[...rows].filter((key) => !keys.has(key)),
        ...[...runs].filter((id) => !passed.includes(id)),
      ],
    }).toEqual({ doubled: 0, lost: [] });
  }

  expectRepositoriesWhole() {
    for (const cwd of [this.remote, join(this.code, '.git')])
      expect(this.exec('git', ['fsck', '--no-dangling', '--no-progress'], { cwd }).stdout).toBe('');
  }
}
