import fs from 'node:fs';
import { DaybookError, usageError } from '../base/errors.js';
import { packagePath } from '../base/package.js';
import { packagedFiles } from '../base/packaged-files.js';
import { didYouMean } from '../base/text/suggest.js';
import type { Ledger } from '../ledger/ledger.js';
import { transact } from '../ledger/transaction.js';
import { jsonSchemas } from './json-schemas.js';
import { DEFINITION_FILE, folderOf } from './workflows/folder.js';
import { WORKFLOW_ID } from './workflows/validate/definition.js';

const TEMPLATES = 'content/workflow-templates';

export const templateNames = () => fs.readdirSync(packagePath(TEMPLATES)).sort();

/** Commits a copy of a template, disabled, and brings the ledger's JSON Schemas up to this version. */
export async function createWorkflow(ledger: Ledger, id: string, template: string) {
  if (!WORKFLOW_ID.test(id)) {
    throw usageError(`"${id}" cannot be the id of a workflow.`, 'Use lower-case letters, digits and dashes.');
  }
  const names = templateNames();
  if (!names.includes(template)) {
    throw usageError(
      `There is no template "${template}".`,
      `${didYouMean(template, names)}There are ${names.join(', ')}.`,
    );
  }
  const files = (await packagedFiles(`${TEMPLATES}/${template}`)).map(
    ([path, content]) =>
      [`${folderOf(id)}/${path}`, content.toString().replaceAll('WORKFLOW_ID', id)] as const,
  );
  await transact(ledger, async (transaction) => {
    if (
      (await transaction.base.entry(folderOf(id))) ||
      (await ledger.readLatest(`${folderOf(id)}/${DEFINITION_FILE}`))
    ) {
      throw new DaybookError('workflow-exists', {
        message: `There is a workflow "${id}" already.`,
        fix: `Choose another id, or edit ${folderOf(id)}/${DEFINITION_FILE}.`,
      });
    }
    for (const [path, content] of [...files, ...jsonSchemas()]) transaction.writeVerbatim(path, content);
    transaction.describe(`Add workflow ${id}`);
  });
  return { workflow: id, template, files: files.map(([path]) => path) };
}
