import { test } from 'vitest';
import { requireProgram } from '../support/programs.js';
import { Window } from '../support/window.js';
import { World, writeFile } from '../support/world.js';

const SHELLS = {
  bash: [['--norc'], 'eval "$(daybook completion bash)"'],
  zsh: [['-f'], 'autoload compinit; compinit -u; eval "$(daybook completion zsh)"'],
  fish: [['--no-config'], 'daybook completion fish | source'],
};

test.for(Object.keys(SHELLS))('%s completes commands, flags, choices and files', async (shell, context) => {
  const [w, [flags, setUp]] = [new World(), SHELLS[shell]];
  writeFile(w.path('transcript.jsonl'), '');
  const window = new Window(w, [requireProgram(context, shell, `apt install ${shell}`), ...flags], {
    cols: 200,
  });
  window.type(`${setUp}; expr 4000 + 242\r`);
  await window.shows('4242');
  window.type('daybook --ledger x ena\t--str\tauto\ttransc\t');
  await window.shows('daybook --ledger x enable --strategy auto-commit transcript.jsonl');
});
