// The MCP operations that do more than run one of the store's queries.
import * as z from 'zod';
import { usageError } from '../../../store/base/errors.js';
import { findCheckout } from '../../../store/git/checkout.js';
import { hasGit } from '../../../store/git/run.js';
import { lineOrigins, showCheckpoint } from '../../../store/queries/index.js';
import { readInput } from '../../../store/queries/query.js';
import { sessionNameInput } from '../../../store/queries/sessions.js';
import type { Caller } from './operations.js';
import { shownSession } from './session-pages.js';

const nameInput = z.object({ name: sessionNameInput });

export const sessionSummary = {
  name: 'session_summary',
  description:
    "One session's facts and whole summary, without its entries: outcome, chapters, key moments, final plan and the files that it changed.",
  input: nameInput,
  async run(given: unknown, { ledger }: Caller) {
    const { session, summary } = await shownSession(ledger, readInput(nameInput, given).name);
    return { session, summary };
  },
};

const whyInput = z.object({
  file: z.string().optional().describe("The file's path within its repository."),
  line: z
    .int()
    .min(1)
    .optional()
    .describe("The line's number. It counts only where the server runs in that repository."),
  text: z.string().optional().describe("The line's text. Always pass it with `line`: it works anywhere."),
  commit: z.string().optional().describe("A commit's id, in place of a line."),
});

export const whyOperation = {
  name: 'why',
  description:
    'Why a line of code exists: who wrote it, in which commit, and after which prompt of which session. Or the sessions and prompts behind a commit.',
  input: whyInput,
  async run(given: unknown, { ledger, cwd }: Caller) {
    const { file, line, text, commit } = readInput(whyInput, given);
    const checkout = cwd && hasGit() ? findCheckout(cwd) : undefined;
    const inCode = checkout?.gitDir !== ledger.repository.gitDir && checkout;
    const { whyCommit, whyLine } = await import('../../sessions/links/why.js');
    if (commit) return inCode ? whyCommit(ledger, inCode, commit) : showCheckpoint(ledger, { id: commit });
    if (file && line && inCode) return whyLine(ledger, inCode.top, file, line);
    if (file && text) return { ...(await lineOrigins(ledger, { file, text })), inferred: true };
    throw usageError(
      file && line
        ? 'This server has no copy of the code, so a line number tells it nothing.'
        : 'No line or commit is named.',
      "Pass `file` with the line's `text`, or pass `commit`.",
    );
  },
};
