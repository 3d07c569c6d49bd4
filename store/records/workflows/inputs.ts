import type { JsonObject } from '../../base/json.js';
import { nearest } from '../../base/text/suggest.js';
import { renderedFields } from './rendered-fields.js';
import { referencesOf } from './template/references.js';
import { compileTemplate } from './template/render.js';
import type { Workflow } from './workflow.js';

/** The keys of the payload that a workflow's templates name. Its scripts may read others. */
function inputsOf({ definition, files }: Workflow) {
  const templates = definition.graph.nodes.flatMap((node) => renderedFields(node, files));
  const paths = templates.flatMap(({ text }) => referencesOf(compileTemplate(text)).map(({ path }) => path));
  return new Set(paths.flatMap(([top, field, key]) => (top === 'Event' && field === 'Payload' && key) || []));
}

/** A warning for each input that looks like a slip for one that the workflow reads and was not given. */
export function checkInputs(workflow: Workflow, payload: JsonObject): string[] {
  const known = inputsOf(workflow);
  const absent = [...known].filter((key) => !Object.hasOwn(payload, key));
  return Object.keys(payload).flatMap((key) => {
    const meant = !known.has(key) && nearest(key, absent);
    return meant ? [`Workflow "${workflow.id}" reads no input "${key}". Did you mean "${meant}"?`] : [];
  });
}
