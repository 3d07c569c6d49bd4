import { isPortableName } from '../../../ledger/paths.js';
import type { Findings } from '../findings.js';
import type { Files } from '../folder.js';
import type { Definition } from '../schema/definition.js';
import { checkEnv } from './env.js';
import { checkGraph } from './graph.js';
import { checkNodes } from './nodes.js';
import { checkTemplates } from './templates.js';
import { checkTriggers } from './triggers.js';

export const WORKFLOW_ID = /^[a-z0-9-]+$/;

/** A workflow still to be checked. A field whose shape was wrong is empty here. */
export interface Draft {
  id: string;
  definition: Definition;
  files: Files;
  envValues: Record<string, string>;
}

/** Every check beyond the shape of the fields. */
export async function checkDefinition(draft: Draft, findings: Findings) {
  if (!WORKFLOW_ID.test(draft.id)) {
    const fix = 'Rename the folder, with only lower-case letters, digits and dashes.';
    findings.error(['id'], `"${draft.id}" cannot be the id of a workflow.`, fix);
  } else if (!isPortableName(`${draft.id}.json`)) {
    const fix =
      'Rename the folder. Windows keeps names such as "con" and "aux" for devices, and 250 letters are the most.';
    findings.error(['id'], `The runs of "${draft.id}" could not be stored under that name.`, fix);
  }
  checkTemplates(draft, findings);
  checkNodes(draft, findings);
  checkGraph(draft.definition, findings);
  checkEnv(draft, findings);
  await checkTriggers(draft.definition.triggers, findings);
}
