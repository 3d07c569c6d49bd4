import { isForeignCiphertext, isSecretField, unmetRule } from '../env.js';
import type { Findings } from '../findings.js';
import { ENV_FILE } from '../folder.js';
import type { Draft } from './definition.js';

/** These are warnings, because the run that refuses to start is the one that knows the secrets. */
export function checkEnv({ definition, envValues }: Draft, findings: Findings) {
  const saved = new Map(Object.entries(envValues));
  const declared = new Set<string>();
  definition.env.forEach((field, position) => {
    const { name } = field;
    const warn = (problem: string, fix: string) =>
      findings.warn(['env', position], `${name} ${problem}.`, fix);
    const value = saved.get(name) || field.default;
    const rule = value && unmetRule(field, value);
    const setSecret = `Remove it, and run \`daybook secret set ${name}\`.`;
    if (declared.has(name)) warn('is declared twice', 'Remove one.');
    else if (value && isForeignCiphertext(value)) warn('was encrypted by another tool', setSecret);
    else if (value && isSecretField(field))
      warn('is a secret that whoever clones the ledger can read', setSecret);
    else if (rule) warn(`must be ${rule}, so no run will start`, `Correct its default, or ${ENV_FILE}.`);
    else if (!value && field.required && !isSecretField(field)) {
      warn('is required and has no value, so no run will start', `Set it in ${ENV_FILE}.`);
    }
    declared.add(name);
  });
}
