import { expect, test } from 'vitest';
import { githubToken } from '../../support/made-up.js';
import { ClaudeSession } from '../../support/transcripts.js';
import { World, writeFile } from '../../support/world.js';

const rules = (...lines) => `# Rules\n\n\`\`\`redact\n${lines.join('\n')}\n\`\`\`\n`;
const stored = (w) => w.git(w.ledger, 'log', '--all', '--patch', '--', 'sessions');

test('rules at three levels add up, and an allowed string is kept', () => {
  const w = new World().init();
  w.commit({
    'REDACT.md': rules('literal "Bluebird" -> [PROJECT]'),
    'daybook.yaml': `format: 1\nredact: { allow: [${githubToken('ok')}] }`,
  });
  writeFile(w.path('shop/.daybook/REDACT.md'), rules('regex "TKT-[0-9]{6}" -> [TICKET]'));
  writeFile(
    w.path('home/.daybook/REDACT.md'),
    Buffer.from(`\uFEFF${rules('regex (?i)my street -> [ADDRESS]')}`, 'utf16le'),
  );
  new ClaudeSession({ cwd: w.path('shop') })
    .prompt(`Bluebird TKT-123456 My Street ${githubToken()} ${githubToken('ok')}`)
    .write(w.home);
  const [name] = w.json(['import']).sessions;
  expect(w.json(['session', 'show', name]).entries[0].content).toMatch(
    new RegExp(`^\\[PROJECT] \\[TICKET] \\[ADDRESS] \\[REDACTED\\w*] ${githubToken('ok')}$`),
  );
  expect(stored(w)).not.toMatch(/Bluebird|TKT-|My Street/);
});

test('a broken rule stops the write, and names its line', () => {
  const w = new World().init();
  w.commit({ 'REDACT.md': rules('literal "a" -> [A]', 'regex "(unclosed" -> [B]') });
  new ClaudeSession().prompt('Hello.').write(w.home);
  expect(w.error(['import']).message).toContain('REDACT.md:5');
  expect(stored(w)).toBe('');
});

test('a new rule is noticed in what is stored, never printed, and applied to unpushed history', () => {
  const w = new World().init();
  new ClaudeSession().prompt('Ship Bluebird-7731.').answer('Bluebird-7731 is out.').write(w.home);
  w.daybook(['import']);
  w.commit({ 'REDACT.md': rules('regex "Bluebird-[0-9]+" -> [PROJECT]') });
  for (const command of [['verify'], ['redact', 'scan']]) {
    const { stdout, stderr } = w.daybook(command, { status: 1 });
    expect(stdout).toContain('raw.jsonl');
    expect(stdout + stderr).not.toMatch(/\b7731\b/);
  }
  w.daybook(['redact', 'apply'], { status: 2 });
  w.daybook(['redact', 'apply', '--yes']);
  expect(stored(w)).not.toMatch(/\b7731\b/);
  expect(w.json(['search', '7731']).hits).toEqual([]);
  expect(w.json(['verify']).problems).toEqual([]);
  w.expectSound();
});
