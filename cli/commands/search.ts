import { clip } from '../../store/base/text/clip.js';
import { search } from '../../store/queries/search.js';
import { shortIdOfFolder } from '../../store/records/sessions/identity.js';
import { cursorOption, defineCommand, limitOption, moreHint } from '../command.js';
import { withSessionFilters } from '../session-filters.js';
import { paint } from '../terminal.js';

export default defineCommand((command, env) =>
  withSessionFilters(command)
    .description('Search prompts, answers, summaries, commands and file paths')
    .argument('<query...>', 'words that must all appear; put -- before one that starts with a dash')
    .addOption(limitOption())
    .addOption(cursorOption())
    .action(async (words, options) => {
      const query = words.join(' ');
      env.print(await search(await env.ledger(), { ...options, query }), ({ hits, next_cursor }) => {
        if (hits.length === 0) return `Nothing matches ${query}. Try fewer or shorter words.`;
        const blocks = hits.map(
          ({ session, seq, kind, title, project, started_at, snippet, reconstructed }) => {
            const about = paint('dim', `${kind} ${seq} · ${project} · ${started_at.slice(0, 10)}`);
            const mark = reconstructed ? paint('yellow', ' (reconstructed)') : '';
            return `${paint('cyan', shortIdOfFolder(session))}  ${paint('bold', clip(title, 60))}  ${about}${mark}\n  ${snippet}`;
          },
        );
        return blocks.join('\n\n') + moreHint(next_cursor);
      });
    }),
);
