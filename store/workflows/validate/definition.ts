import type { Findings } from '../findings.js';
import type { Files } from '../folder.js';
import type { Definition } from '../schema/definition.js';
import { checkGraph } from './graph.js';
import { checkTriggers } from './triggers.js';

export const WORKFLOW_ID = /^[a-z0-9-]+$/;

/** Every check beyond the shape of the fields. A field whose shape was wrong arrives empty. */
export async function checkDefinition(
  definition: Definition & { id: string },
  files: Files,
  findings: Findings,
) {
  if (!WORKFLOW_ID.test(definition.id)) {
    const fix = 'Rename the folder, with only lower-case letters, digits and dashes.';
    findings.error(['id'], `"${definition.id}" cannot be the id of a workflow.`, fix);
  }
  void files;
  checkGraph(definition, findings);
  await checkTriggers(definition.triggers, findings);
}
