import { expect, test } from 'vitest';
import { requireProgram } from '../../../support/programs.js';
import { end, shell, Workshop } from '../../../support/workflows.js';
import { writeFile } from '../../../support/world.js';

const VALUE = 'open "sesame" & co/42';
const env = [{ name: 'WORD', widget: 'secret', required: true }];

test('a secret reaches its node, and nothing stored or printed, in any spelling', () => {
  const w = new Workshop().init();
  const spill =
    'echo "$W"; printf "x:$W" | base64; echo "$W" > "$DAYBOOK_ARTIFACTS/a.txt"; echo "$W" >&2; exit 1';
  w.define(
    'w',
    [
      end('spelled', '{{len .Secret.WORD}} {{urlquery .Secret.WORD}} {{toJson .Secret}}'),
      shell('spill', spill, { env: { W: '{{.Secret.WORD}}' } }),
    ],
    { env },
  );
  expect(w.error(['run', 'w']).fix).toContain('daybook secret set WORD');
  w.daybook(['secret', 'set', 'WORD'], { input: `${VALUE}\n` });
  const { stdout, stderr } = w.daybook(['run', 'w'], { status: 1 });
  const [run] = w.runs();
  expect(w.show(run).outputs.spelled.result).toMatch(new RegExp(`^${VALUE.length} `));
  const everything = stdout + stderr + w.history() + w.daybook(['runs', 'logs', run.run_id]).stdout;
  for (const part of ['sesame', btoa(`x:${VALUE}`).slice(4, -4)]) expect(everything).not.toContain(part);
});

test('a machine without the key is told so, and a variable stands in for it', () => {
  const w = new Workshop().init().define('w', [end('done', '{{len .Secret.WORD}}')], { env });
  w.daybook(['secret', 'set', 'WORD'], { input: VALUE });
  const elsewhere = { DAYBOOK_HOME: w.path('elsewhere') };
  expect(w.error(['run', 'w'], { env: elsewhere }).fix).toContain('DAYBOOK_KEY');
  expect(w.run('w', [], { env: { ...elsewhere, DAYBOOK_SECRET_WORD: 'abcde' } }).outputs.done.result).toBe(
    '5',
  );
});

test('env values get their defaults, and are checked', () => {
  const w = new Workshop().init();
  w.define('w', [end('done', '{{.Env.SIZE}}')], { env: [{ name: 'SIZE', widget: 'number', default: 3 }] });
  expect(w.run('w').outputs.done.result).toBe('3');
  writeFile(w.path('ledger/workflows/w/env.yaml'), 'SIZE: large');
  expect(w.error(['run', 'w']).message).toContain('SIZE');
});

test('with governance, only a definition approved under a trusted key runs', (context) => {
  const keygen = requireProgram(context, 'ssh-keygen', 'apt-get install openssh-client');
  const w = new Workshop().init().define('w', [end('done', 'one')]);
  const [trusted, stranger] = ['trusted', 'stranger'].map((name) => {
    w.exec(keygen, ['-q', '-t', 'ed25519', '-N', '', '-f', w.path(name)]);
    return w.path(name);
  });
  writeFile(
    w.path('home/.daybook/governance.yaml'),
    `governance: required\ntrusted_keys: ['${w.exec('cat', [`${trusted}.pub`]).stdout.trim()}']`,
  );
  const approveWith = (key) => {
    const settings = { 'gpg.format': 'ssh', 'user.signingkey': key, 'commit.gpgsign': 'true' };
    for (const setting of Object.entries(settings)) w.git(w.ledger, 'config', ...setting);
    w.daybook(['workflow', 'approve', 'w']);
  };
  w.commit({ 'workflows/w/requests/go.json': '{}' });
  expect(w.error(['run', 'w']).message).toContain('has no approval');
  approveWith(stranger);
  expect(w.json(['engine', '--once']).runs).toEqual([]);
  expect(w.json(['status']).engine.refusals).toMatchObject([
    { workflow: 'w', message: expect.stringContaining('not trusted') },
  ]);
  approveWith(trusted);
  expect(w.json(['engine', '--once']).runs).toMatchObject([{ status: 'success' }]);
  w.commit({ 'workflows/w/helper.sh': 'echo changed' });
  expect(w.error(['run', 'w']).message).toContain('has changed since its approval');
  approveWith(trusted);
  expect(w.run('w').status).toBe('success');
  w.daybook(['workflow', 'approve', 'w', '--revoke']);
  expect(w.error(['run', 'w']).message).toContain('has no approval');
});

test('the guard blocks a risky step until somebody gives a reason', () => {
  const w = new Workshop().init().define('w', [shell('say', 'echo {{.Event.Payload.text}}')]);
  w.commit({ 'daybook.yaml': 'format: 1\nguard: { mode: block }\n' });
  expect(w.error(['run', 'w', 'text=hi']).violations).toMatchObject([
    { rule: 'prompt_injection', node: 'say' },
  ]);
  w.daybook(['workflow', 'approve', 'w', '--override', 'only we run it']);
  expect(w.run('w', ['text=hi']).status).toBe('success');
});
