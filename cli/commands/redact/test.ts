import { decodeText } from '../../../store/base/text/decode.js';
import { plural } from '../../../store/base/text/format.js';
import { placesInText } from '../../../store/records/kind/exposures.js';
import { defineCommand } from '../../command.js';
import { rulesHere } from '../../redaction.js';

export default defineCommand((command, env) =>
  command
    .description('Print a text as it would be stored, and store nothing')
    .argument('[file]', 'the text (default: standard input)')
    .action(async (file) => {
      const { redactor } = await rulesHere(env);
      if (!file && process.stdin.isTTY) env.tell('Type or paste a text, then press Ctrl-D.');
      const text = await decodeText(await env.readInput(file ?? '-'));
      const matches = placesInText(text, redactor);
      const result = { text: redactor.text(text), secrets_redacted: matches.length, matches };
      env.print(result, ({ text }) => text.replace(/\r?\n$/, ''));
      if (env.json) return;
      const places = matches.map(({ line, rule }) => `\n  line ${line}: ${rule}`).join('');
      env.tell(
        matches.length ? `Hid ${plural(matches.length, 'match', 'matches')}:${places}` : 'No rule matches.',
      );
    }),
);
