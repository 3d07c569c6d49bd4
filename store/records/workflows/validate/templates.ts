import { didYouMean } from '../../../base/text/suggest.js';
import { isSecretField } from '../env.js';
import type { Findings } from '../findings.js';
import { renderedFields } from '../rendered-fields.js';
import { TemplateError } from '../template/error.js';
import { type Reference, referencesOf } from '../template/references.js';
import { compileTemplate } from '../template/render.js';
import type { Draft } from './definition.js';
import { nodePath } from './graph.js';

/** The keys that exist under each name of the context, and how to add one. */
type Known = Map<string, { keys: Set<string>; advice: string }>;

function knownKeys({ definition, envValues }: Draft): Known {
  const { graph, triggers, env } = definition;
  const fixed = (keys: string) => ({
    keys: new Set(keys.split(' ')),
    advice: `There are ${keys.replaceAll(' ', ', ')}.`,
  });
  const names = [...graph.nodes, ...triggers]
    .flatMap(({ id, label }) => [id ?? '', label ?? ''])
    .filter(Boolean);
  const secrets = env.filter(isSecretField).map(({ name }) => name);
  return new Map([
    ['', fixed('Event Node Env Secret Workflow Run DataTable Dataset')],
    ['Event', fixed('Type Subtype Channel At Payload TriggerID')],
    ['Workflow', fixed('ID Name Version')],
    ['Run', fixed('ID StartedAt')],
    ['Node', { keys: new Set(names), advice: 'Use the id or label of a node or trigger.' }],
    ['Secret', { keys: new Set(secrets), advice: 'Declare it under "env", with "widget: secret".' }],
    [
      'Env',
      {
        keys: new Set([...env.map(({ name }) => name), ...Object.keys(envValues)]),
        advice: 'Declare it under "env", or give it a value in env.yaml.',
      },
    ],
  ]);
}

function unknownKey({ path, optional }: Reference, known: Known) {
  for (const [depth, key] of path.slice(0, 2).entries()) {
    const here = known.get(path[depth - 1] ?? '');
    if (!here || here.keys.has(key) || (optional && path[0] === 'Env')) continue;
    return { name: `.${path.slice(0, depth + 1).join('.')}`, fix: didYouMean(key, here.keys) + here.advice };
  }
}

/** Bad syntax is an error. A name that cannot exist is a warning, since the action may never be reached. */
export function checkTemplates(draft: Draft, findings: Findings) {
  const known = knownKeys(draft);
  draft.definition.graph.nodes.forEach((node, position) => {
    for (const { at, text } of renderedFields(node, draft.files)) {
      if (!text.includes('{{')) continue;
      const path = nodePath(position, ...at);
      try {
        const unknown = referencesOf(compileTemplate(text)).flatMap(
          (reference) => unknownKey(reference, known) ?? [],
        );
        for (const [name, fix] of new Map(unknown.map(({ name, fix }) => [name, fix]))) {
          findings.warn(path, `Node "${node.id}" reads ${name}, which does not exist.`, fix);
        }
      } catch (error) {
        if (!(error instanceof TemplateError)) throw error;
        const fix =
          at[0] === 'code'
            ? `${error.fix} If the code is no template, add "arg_modes: {code: fixed}".`
            : error.fix;
        findings.error(path, `Node "${node.id}" has a broken template. ${error.message}`, fix, error.line);
      }
    }
  });
}
