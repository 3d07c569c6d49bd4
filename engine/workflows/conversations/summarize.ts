import fs from 'node:fs';
import { DaybookError } from '../../../store/base/errors.js';
import { showSession } from '../../../store/queries/session.js';
import { sumUsage, type Usage } from '../../../store/records/runs/usage.js';
import { pushSummary } from '../../../store/records/sessions/push-summary.js';
import { summaryQuestion } from '../../../store/records/sessions/summaries/prompt.js';
import { type Requester, type Request, takeTurn } from './turn.js';
import { workPath } from './work-folders.js';

const TRIES = 2;

/** Has a model, with no tools, write a session's summary. */
export async function summarizeWith(
  name: string,
  { provider, model }: Pick<Request, 'provider' | 'model'>,
  requester: Requester,
) {
  const { ledger, run } = requester;
  const { session, summary, entries } = await showSession(ledger, { name });
  const cwd = workPath(ledger, 'summaries');
  fs.mkdirSync(cwd, { recursive: true, mode: 0o700 });
  const used: Usage[] = [];
  for (let correction = ''; ;) {
    const prompt = `${summaryQuestion(summary, entries)} Answer with that object alone.${correction}`;
    const { text, usage } = await takeTurn({ provider, model, prompt, cwd, project: 'summaries' }, requester);
    used.push(usage);
    try {
      const answer = {
        name: `The answer of ${provider}`,
        text,
        by: [provider, model].filter(Boolean).join(' '),
        run: run?.run_id,
      };
      return { ...(await pushSummary(ledger, session.path, answer, cwd)), usage: sumUsage(used) };
    } catch (error) {
      if (!(error instanceof DaybookError) || error.code !== 'invalid-summary') throw error;
      const { code, message, data } = error;
      if (used.length === TRIES) {
        const fix = 'Try again, or ask another model. No summary was stored.';
        throw new DaybookError(code, { message, fix, data });
      }
      correction = `\n\nAn earlier answer was refused. ${message}`;
    }
  }
}
