// A kind of work for the campaign: hostile causes arrive together with an ordinary one.
import { expect } from 'vitest';
import { shell, workflowFiles } from '../support/definitions.js';
import { BAD_REQUESTS, nested, oddArtifacts } from '../support/hostile.js';

const printing = (command) => shell('print', command, { parse_output: 'json' });

/** Each is a workflow's node, a request to it, and how its run ends if no fault cuts it short. */
const CAUSES = [
  ...Object.entries(BAD_REQUESTS).map(([file, [request]]) => ({
    node: oddArtifacts,
    file,
    request,
    status: 'failed',
  })),
  { node: oddArtifacts, status: 'success' },
  { node: oddArtifacts, request: nested(60, JSON.stringify(Array(400_000).fill(1))), status: 'success' },
  { node: printing(`echo '${nested(10_000)}'`), status: 'failed' },
  { node: shell('zeros', 'head -c 100000 /dev/zero'), request: '{"a": "\u2028\\ud800"}', status: 'success' },
];

/** `requesting` prepares the ordinary request, and the engine's pass that meets them all. */
export const withHostileCauses = (requesting) => async (stage) => {
  const drawn = [1, 2, 3].map(() => ({ id: `hostile-${stage.newName()}`, ...stage.dice.pick(CAUSES) }));
  const files = drawn.map(({ id, node, file = 'go.json', request = '{}' }) => ({
    ...workflowFiles(id, [node]),
    [`workflows/${id}/requests/${file}`]: request,
  }));
  stage.commit(Object.assign({}, ...files), { ledger: stage.teammate });
  const ordinary = await requesting(stage);
  let wasCutShort = false;
  return {
    ...ordinary,
    afterFailure: () => (wasCutShort = true),
    async acknowledge(answer) {
      await ordinary.acknowledge(answer);
      const { runs } = await stage.contents();
      for (const { id, status } of drawn) {
        const own = runs.filter(({ workflow_id }) => workflow_id === id);
        expect(own, id).toHaveLength(1);
        expect(wasCutShort ? [status, 'failed', 'interrupted'] : [status], id).toContain(own[0].status);
        if (own[0].status === 'success') stage.promised.runs.add(own[0].run_id);
      }
    },
  };
};
