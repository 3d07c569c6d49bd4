import * as z from 'zod';
import { readCopy } from '../records/runs/definitions.js';
import { linksOf } from '../records/workflows/graph.js';
import { defineQuery } from './query.js';

export const graphAsRun = defineQuery({
  description: 'The nodes and links of the definition that a run used, or null if that cannot be read.',
  input: z.object({
    workflow: z.string(),
    path: z.string().describe("The `definition.path` of the run's details."),
  }),
  async run(ledger, { workflow, path }) {
    const { definition } = await readCopy(await ledger.head(), workflow, path);
    return definition ? { nodes: definition.graph.nodes, links: linksOf(definition) } : null;
  },
});
