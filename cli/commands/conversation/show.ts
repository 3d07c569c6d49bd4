import { showConversation, showSession } from '../../../store/queries/index.js';
import { defineCommand } from '../../command.js';
import { paint } from '../../terminal.js';

export default defineCommand((command, env) =>
  command
    .description('Show a conversation, and what was said in it')
    .argument('<id>')
    .action(async (id) => {
      const ledger = await env.ledger();
      const conversation = await showConversation(ledger, { id });
      const shown = await Promise.all(conversation.sessions.map(({ name }) => showSession(ledger, { name })));
      const messages = shown
        .flatMap(({ session, entries }) =>
          entries
            .filter(({ type }) => type === 'user' || type === 'assistant')
            .map(({ type, ts, content }) => ({
              session: session.name,
              from: type === 'user' ? type : session.agent,
              ts,
              content,
            })),
        )
        .sort((a, b) => (a.ts ?? '').localeCompare(b.ts ?? ''));
      const { origin, status, pending, workspace, preset } = conversation;
      const about = [
        `from ${origin}`,
        status,
        pending && `${pending} waiting`,
        workspace && `in ${workspace}`,
        preset && `preset ${preset}`,
      ].filter(Boolean);
      env.print({ ...conversation, messages }, () =>
        [
          `${paint('bold', conversation.id)} (${about.join(', ')})`,
          ...messages.map(({ from, content }) => `${paint('cyan', from)}\n${content}`),
        ].join('\n\n'),
      );
    }),
);
