import { identityOf, readGitConfig } from '../../git/config.js';
import type { Ledger } from '../../ledger/ledger.js';
import { transact } from '../../ledger/transaction.js';
import { fileSession } from './file.js';
import { readSession } from './meta.js';
import { redactorFor } from './rules.js';
import { parseAnswer, withWriting } from './summaries/answer.js';
import { mapTexts } from './summaries/summary.js';
import { readSummary } from './summary.js';
import { readTranscript } from './transcript.js';

/** Validates an agent's or person's summary of the session in `folder`, and stores it redacted. */
export async function pushSummary(
  ledger: Ledger,
  folder: string,
  answer: { name: string; text: string; by?: string; run?: string },
  here: string,
) {
  const { entries } = await readTranscript(await readSession(await ledger.head(), folder));
  const main = entries.filter(({ subagent }) => subagent === undefined);
  const fields = parseAnswer(answer.name, answer.text, main);
  const author = answer.by ?? identityOf(await readGitConfig(ledger.dir)).name;
  return transact(ledger, async (transaction) => {
    const stored = await readSession(transaction.base, folder);
    const redactor = await redactorFor(ledger, stored.meta, here);
    const summary = withWriting(await readSummary(stored), fields, author);
    transaction.describe(`Summarise session ${stored.meta.short_id}`, {
      runs: answer.run ? [answer.run] : [],
    });
    const built = await fileSession(ledger, transaction, { identity: stored.meta, summary }, redactor);
    let secrets_redacted = 0;
    mapTexts(fields, (text) => (secrets_redacted += redactor.find(text).length));
    const { name, title } = (built ?? stored).meta;
    const said: string = redactor.text(summary.summary);
    return {
      session: name,
      title,
      summary: said,
      quality_score: fields.quality_score ?? null,
      secrets_redacted,
    };
  });
}
