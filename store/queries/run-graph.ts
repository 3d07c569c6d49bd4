import * as z from 'zod';
import { committedFiles, folderOf, type ReadFiles } from '../workflows/folder.js';
import { linksOf } from '../workflows/graph.js';
import { readWorkflow } from '../workflows/workflow.js';
import { defineQuery } from './query.js';

export const graphAsRun = defineQuery({
  description: 'The nodes and links of the definition that a run used, or null if that cannot be read.',
  input: z.object({
    workflow: z.string(),
    path: z.string().describe("The `definition.path` of the run's details."),
  }),
  async run(ledger, { workflow, path }) {
    const read = committedFiles(await ledger.head());
    const folder = folderOf(workflow);
    const readCopy: ReadFiles = async (asked) =>
      asked === folder
        ? new Map([...(await read(path))].map(([name, file]) => [folder + name.slice(path.length), file]))
        : read(asked);
    const { definition } = await readWorkflow(workflow, readCopy);
    return definition ? { nodes: definition.graph.nodes, links: linksOf(definition) } : null;
  },
});
