import { checkRulesSignature } from '../../../engine/desktop/update/signed-rules.js';
import { decodeText } from '../../../store/base/text/decode.js';
import { plural } from '../../../store/base/text/format.js';
import { builtInRules } from '../../../store/redact/built-in/all.js';
import { hashManifest } from '../../../store/redact/redactor.js';
import { defineCommand } from '../../command.js';
import { rulesHere } from '../../redaction.js';
import { columns, paint } from '../../terminal.js';

const SIGNATURES = {
  unsigned: 'not signed',
  verified: 'verified with the key',
  invalid: 'they do NOT verify with the key',
};

export default defineCommand((command, env) =>
  command
    .description('List the rules in force here, with their manifest hash')
    .option('--public-key <file>', "verify the built-in rules with this key, and not the release's own")
    .action(async ({ publicKey }) => {
      const built_in_hash = hashManifest({ custom: [], allowed: [] });
      const signature = checkRulesSignature(
        built_in_hash,
        publicKey && (await decodeText(await env.readInput(publicKey))),
      );
      if (signature.status === 'invalid' || (publicKey && signature.status !== 'verified')) env.fail();
      const { redactor, custom, allowed } = await rulesHere(env);
      const rules = [...builtInRules.map((rule) => ({ ...rule, level: 'built-in' })), ...custom].map(
        ({ name, level, definition, mark }) => ({ name, level, definition, replacement: mark }),
      );
      env.print({ manifest_hash: redactor.manifestHash, built_in_hash, signature, rules, allowed }, () => {
        // A vendor's pattern is long, and its prefixes are what a person knows it by.
        const shown = (definition: string) =>
          /^\(\?:([^()]*)\)\(\?<rest>/
            .exec(definition)?.[1]
            ?.replaceAll('\\', '')
            .replace(/\||$/g, '… ')
            .trim() ?? definition;
        const rows = rules.map(({ name, level, definition, replacement }) => [
          level,
          name,
          level === 'built-in' ? shown(definition) : `${definition} -> ${replacement}`,
        ]);
        const counts = [
          plural(builtInRules.length, 'built-in rule'),
          plural(custom.length, 'custom rule'),
          plural(allowed.length, 'allowed string'),
        ];
        return `${columns(['LEVEL', 'RULE', 'HIDES'], rows)}\n\n${counts.join(', ')}.\nManifest hash: ${paint('cyan', redactor.manifestHash)}\nBuilt-in rules: ${SIGNATURES[signature.status]}${signature.key ? ` ${signature.key}` : ''}`;
      });
    }),
);
