import { expect, test } from 'vitest';
import { everyObject, sessionNumber } from '../store/sync/team.js';
import { COMING_DEFAULTS, useGitDefaults } from '../support/git-defaults.js';
import { Agent, Shop } from '../support/shop.js';
import { end, shell, workflowFiles } from '../support/workflows.js';
import { World } from '../support/world.js';

function worldWith(context, name) {
  const w = new World();
  useGitDefaults(w.env, [name], context);
  return w;
}

test.for(Object.keys(COMING_DEFAULTS))(
  'a team shares, runs, publishes and purges under %s',
  (name, context) => {
    const w = worldWith(context, name);
    const remote = w.path('remote.git');
    const other = { ledger: w.path('other') };
    w.git(w.dir, 'init', '-q', '--bare', remote);
    expect(w.json(['init', w.ledger, '--empty', '--remote', remote]).synced).toBe(true);
    w.git(w.dir, 'clone', '-q', remote, other.ledger);

    w.daybook(
      ['import', sessionNumber(1).prompt('Use heron-5512').answer('Done.').write(w.path('in'))],
      other,
    );
    w.commit({
      ...workflowFiles('greet', [shell('say', 'echo hi'), end('done')]),
      'workflows/greet/requests/1.json': '{}',
    });
    w.commit({ 'daybook.yaml': 'format: 1\nsite: {access: public}\n' }, other);
    expect(w.json(['engine', '--once']).runs).toMatchObject([{ status: 'success' }]);
    w.daybook(['sync'], other);
    expect(w.json(['status'], other)).toMatchObject({
      branch: 'main',
      ahead: 0,
      behind: 0,
      sessions: 1,
      runs: 1,
    });
    w.daybook(['sync']);
    w.daybook(['redact', 'purge', '-', '--yes'], { input: 'heron-5512' });
    w.daybook(['sync'], other);
    expect(everyObject(w, other.ledger)).not.toContain('heron-5512');
    expect(w.json(['publish'], other).pushed).toBe(true);

    const bare = { ledger: w.path('bare.git') };
    w.daybook(['init', bare.ledger, '--bare', '--empty']);
    expect(w.json(['doctor'], bare).ok).toBe(true);
  },
);

test.for(Object.keys(COMING_DEFAULTS))(
  'turns are recorded, linked to commits and rewound under %s',
  (name, context) => {
    const shop = new Shop({ prepare: ({ env }) => useGitDefaults(env, [name], context) }).enable();
    shop.sh('git checkout -qb feature');
    const agent = new Agent(shop);
    // This is what an agent that reads the file HEAD finds under reftable.
    agent.session.branch = '.invalid';
    agent.turn('One', 'echo one >> cart.txt');
    shop.sh('echo mine >> cart.txt; git commit -qam One');
    expect(shop.message()).toMatch(/^One\n\nDaybook-Checkpoint: [0-9a-f]{12}$/);
    agent.turn('Two', 'echo two >> cart.txt; echo new > extra.txt');

    const afterTwo = shop.everyFile();
    shop.here('rewind', shop.checkpoint('One'), '--yes');
    expect([shop.read('cart.txt'), shop.read('extra.txt')]).toEqual(['by a person\none\n', null]);
    shop.here('rewind', '--undo', '--yes');
    expect(shop.everyFile()).toBe(afterTwo);

    agent.end();
    shop.sh(
      'git add cart.txt extra.txt; git commit -q --fixup HEAD; GIT_EDITOR=true git rebase -qi --autosquash main',
    );
    expect(shop.git(shop.code, 'log', '--format=%s', 'main..')).toBe('One');
    expect(shop.blame('cart.txt', 2, 3, 4)).toEqual(['One', 'human', 'Two']);
    expect(shop.here('why', 'HEAD')).toMatchObject({
      commit: shop.git(shop.code, 'rev-parse', 'HEAD'),
      agent_lines: 3,
      human_lines: 1,
      inferred: false,
    });
    expect(shop.json(['stats', '--by', 'branch']).groups).toMatchObject([{ key: 'feature', model_calls: 4 }]);
    expect(shop.here('status').hook_failures).toEqual([]);
  },
);

test('a SHA-256 default does not stand between a ledger and a SHA-1 remote, and a true mismatch is named', (context) => {
  const w = worldWith(context, 'sha256');
  const remoteWith = (format) => {
    w.git(w.dir, 'init', '-q', '--bare', `--object-format=${format}`, format);
    return w.path(format);
  };
  w.init().git(w.ledger, 'remote', 'add', 'origin', remoteWith('sha1'));
  expect(w.json(['sync']).sent).toBe(1);

  w.git(w.ledger, 'remote', 'set-url', 'origin', remoteWith('sha256'));
  const error = w.error(['sync']);
  expect(error).toMatchObject({ code: 'hash-mismatch', retryable: false });
  const steps = error.fix
    .split('\n')
    .slice(1)
    .join('\n')
    .replace(/sha1(.*)\(or sha256\)/, 'sha256$1');
  w.exec('sh', ['-ec', steps.replaceAll('OLD', w.ledger)]);
  w.git(w.path('NEW'), 'remote', 'add', 'origin', w.path('sha256'));
  expect(w.json(['sync'], { ledger: w.path('NEW') }).sent).toBe(1);
});
