import { expect, test } from 'vitest';
import { githubToken } from '../../../support/made-up.js';
import { ClaudeSession } from '../../../support/transcripts.js';
import { World } from '../../../support/world.js';

function imported() {
  const w = new World().init();
  const session = new ClaudeSession()
    .prompt('Why is the cart total wrong?')
    .tool('Read', { file_path: '/home/dev/shop/cart.js' }, 'NOISE\n'.repeat(5000))
    .answer('It goes like this:\n\n```mermaid\ngraph LR\n  Cart --> Total\n```')
    .prompt('Fix it.')
    .tool('ExitPlanMode', { plan: '1. Round once.' })
    .tool('Edit', { file_path: '/home/dev/shop/cart.js', old_string: 'a\nb\n', new_string: 'a\nc\nd\n' })
    .tool('Edit', { file_path: '/home/dev/shop/never.js', old_string: 'x', new_string: 'y' }, 'No match.', {
      isError: true,
    })
    .answer('Done.');
  session.write(w.home);
  const [name] = w.json(['import']).sessions;
  return { w, session, name, summary: () => w.json(['session', 'show', name]).summary };
}

test('every session has a computed summary', () => {
  const { w, name, summary } = imported();
  expect(summary()).toMatchObject({
    title: 'Why is the cart total wrong?',
    chapters: [{ title: 'Exploration' }, { title: 'Implementation' }],
    files_changed: [{ path: 'cart.js', added: 2, removed: 1 }],
    final_plan: '1. Round once.',
    diagrams: ['graph LR\n  Cart --> Total'],
  });
  expect(w.daybook(['session', 'show', name]).stdout).toContain('│Cart├────►│Total│');
  expect(w.daybook(['session', 'export', name, '--format', 'md']).stdout).toContain('```mermaid');
  const prompt = w.daybook(['session', 'summarize', name, '--prompt']).stdout;
  expect(prompt).toContain('Fix it.');
  expect(prompt).not.toContain('NOISE\nNOISE');
});

test('a pushed summary is checked, redacted, searchable, and outlasts later imports', () => {
  const { w, session, name, summary } = imported();
  const push = (fields, options = {}) =>
    w.json(['session', 'push-summary', name, '-'], { input: JSON.stringify(fields), ...options });
  const moment = { seq: 4, type: 'decision', highlight: 'Go ahead.' };
  const { error } = push(
    { title: 'T', quality_score: 2, aha_moments: [{ ...moment, seq: 99 }] },
    { status: 1 },
  );
  expect(error.problems).toHaveLength(3);
  push({
    title: 'Rounding',
    summary: `Kingfisher ${githubToken()}`,
    aha_moments: [moment],
    quality_score: 0.8,
  });
  session.prompt('One more thing.').answer('Done.').write(w.home);
  w.daybook(['import']);
  expect(summary()).toMatchObject({
    title: 'Rounding',
    quality_score: 0.8,
    aha_moments: [moment],
    chapters: { length: 3 },
  });
  expect(w.json(['search', 'kingfisher']).hits).toMatchObject([{ session: name }]);
  expect(w.git(w.ledger, 'log', '--patch')).not.toContain(githubToken());
});
