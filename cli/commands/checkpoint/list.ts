import * as z from 'zod';
import { finishWork } from '../../../engine/sessions/recordings/finish-work.js';
import { rewindPointsAt, describeRewindPoints } from '../../../engine/sessions/rewind/targets.js';
import { clip, oneLine } from '../../../store/base/text/clip.js';
import { findCheckout } from '../../../store/git/checkout.js';
import { pageOf, pagingInput, readCursor } from '../../../store/queries/paging.js';
import { readInput } from '../../../store/queries/query.js';
import { cursorOption, defineCommand, limitOption, moreHint } from '../../command.js';
import { columns } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description("List this repository's checkpoints, newest first")
    .addOption(limitOption())
    .addOption(cursorOption())
    .action(async (options) => {
      const { limit, cursor } = readInput(z.object(pagingInput), options);
      const ledger = await env.ledger();
      const checkout = findCheckout(env.cwd);
      const after = readCursor(cursor, z.string());
      await finishWork(checkout && [checkout.top]);
      const all = await rewindPointsAt(ledger, checkout?.top === ledger.dir ? undefined : checkout);
      const { rows, next_cursor } = pageOf(
        all.slice(all.findIndex(({ id }) => id === after) + 1),
        limit,
        ({ id }) => id,
      );
      env.print({ checkpoints: await describeRewindPoints(ledger, rows), next_cursor }, ({ checkpoints }) => {
        const cells = checkpoints.map(({ id, kind, created_at, session, prompt }) => [
          ...[id, kind, new Date(created_at).toLocaleString('sv'), session?.slice(-12) ?? ''],
          kind === 'safety' ? 'The state before a rewind' : clip(oneLine(prompt ?? ''), 60),
        ]);
        return cells.length
          ? columns(['ID', 'KIND', 'WHEN', 'SESSION', 'PROMPT'], cells) + moreHint(next_cursor)
          : 'There are no checkpoints yet. After `daybook enable`, each turn of an agent leaves one.';
      });
    }),
);
