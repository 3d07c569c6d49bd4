import { secretVariable } from '../../../store/records/secrets/read.js';
import { inheritedEnvironment } from '../../base/process/environment.js';
import { realLedger } from '../conversations/work-folders.js';
import type { NodeContext } from './node.js';

export async function stepEnvironment(context: NodeContext): Promise<NodeJS.ProcessEnv> {
  return {
    ...inheritedEnvironment(Object.keys(context.data.parts.secrets).map(secretVariable)),
    DAYBOOK_RUN_ID: context.runId,
    DAYBOOK_LEDGER: realLedger(context.ledger).dir,
    DAYBOOK_ARTIFACTS: await context.artifactsFolder(),
  };
}
