// What people do with conversations: send to them, reset them and delete them.
import fs from 'node:fs';
import { basename } from 'node:path';
import {
  codeOf,
  DaybookError,
  type ErrorDetails,
  isPassingFault,
  messageOf,
  usageError,
} from '../../../store/base/errors.js';
import { writeAtomically } from '../../../store/base/files.js';
import { readState } from '../../../store/base/state-files.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { fileNameOf } from '../../../store/ledger/paths.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { transact } from '../../../store/ledger/transaction.js';
import { findConversation } from '../../../store/queries/conversations.js';
import {
  conversationFolder,
  filesOfConversation,
  readConversation,
  writeConversation,
} from '../../../store/records/conversations/conversation.js';
import {
  addMessage,
  type Message,
  saveMessage,
  waitingMessages,
} from '../../../store/records/conversations/inbox.js';
import { providerNamed } from '../../../store/records/conversations/providers.js';
import { committedFiles } from '../../../store/records/workflows/folder.js';
import type { Redactor } from '../../../store/redact/types.js';
import { inheritedEnvironment } from '../../base/process/environment.js';
import { fileTurnsBefore } from './filing.js';
import { presetText } from './instructions.js';
import { inConversation, type Waiter } from './pool.js';
import { type Requester, requireEnforceable, takeTurn } from './turn.js';
import { conversationPath, inWorktree, ownFolder, requireFolder, workspaceFolder } from './work-folders.js';

type Sender = Waiter & Pick<Requester, 'warn'>;
type Reply = Awaited<ReturnType<typeof answer>> | { error: ErrorDetails & { code: string } };

/** An id is stored as it is, in a folder's name. */
export function checkConversationId(id: string, redactor: Redactor) {
  if (/^[^\p{Cc}]{1,200}$/u.test(id) && redactor.text(id) === id) return id;
  throw usageError(
    "A conversation's id is one line of up to 200 characters, with nothing in it that is redacted.",
    'Choose another.',
  );
}

async function requestFor(ledger: Ledger, { conversation: id, text, options }: Message) {
  const earlier = await readConversation(await ledger.head(), id);
  const provider = providerNamed(options.provider ?? earlier?.active_agent) ?? options.provider;
  const agent = earlier?.agents.find((each) => each.provider === provider);
  const {
    model = agent?.model,
    tools = agent?.tools,
    workspace = earlier?.workspace,
    preset = earlier?.preset,
  } = options;
  const { workflow_id, channel_id, worktree = false } = earlier ?? {};
  requireEnforceable({ provider, tools });
  const instructions = await presetText(preset, await committedFiles(await ledger.head())('presets'));
  const conversation = { id, origin: 'cli', workflow_id, channel_id, workspace, worktree, preset };
  return { provider, model, tools, prompt: text, instructions, conversation };
}

async function answer(ledger: Ledger, message: Message, sender: Sender & Pick<Requester, 'begin'>) {
  await fileTurnsBefore(ledger, message.conversation);
  const request = await requestFor(ledger, message);
  const { id, workspace, worktree, workflow_id } = request.conversation;
  const requester = { ...sender, ledger, env: inheritedEnvironment(), secrets: [] };
  if (!workspace)
    return takeTurn(
      {
        ...request,
        cwd: ownFolder(ledger, id),
        project: workflow_id ? `workflows/${workflow_id}` : 'conversations',
      },
      requester,
    );
  const repository = workspaceFolder(workspace, ledger);
  const turn = (cwd: string) => takeTurn({ ...request, cwd }, requester);
  return worktree
    ? inWorktree(
        ledger,
        { conversation: id, repository, branch: `daybook/${fileNameOf(id).replace(/[^\w-]/g, '-')}` },
        turn,
      )
    : turn(requireFolder(repository));
}

const replyFile = (ledger: Ledger, messageFile: string) =>
  ledger.localPath('agents', 'replies', basename(messageFile));

const INTERRUPTED = new DaybookError('interrupted', {
  message: 'Daybook stopped while the agent was answering this message.',
  fix: 'See how far it got with `daybook conversation show`, and send it again if need be.',
});

/** Gives a conversation its waiting messages in order, up to the one in `last`. */
export function answerWaiting(ledger: Ledger, id: string, sender: Sender, last?: string) {
  return inConversation(ledger, id, sender, async () => {
    for (const { file, message } of waitingMessages(ledger, id).filter(({ file }) => !last || file <= last)) {
      const wasBegun = message.begun;
      const begin = () => Promise.resolve(saveMessage(file, Object.assign(message, { begun: true })));
      const reply: Reply | undefined = await (
        wasBegun ? Promise.reject(INTERRUPTED) : answer(ledger, message, { ...sender, begin })
      ).catch((error) => {
        if (sender.signal.aborted && !message.begun) return undefined;
        // An engine tries again later. A git that fails here is more likely to be about the message's own workspace.
        if (!last && !message.begun && isPassingFault(error) && codeOf(error) !== 'git-failed') throw error;
        if (file !== last) sender.warn(`A message to ${id} failed. ${messageOf(error)}`);
        return {
          error:
            error instanceof DaybookError
              ? error.toJSON()
              : { code: 'agent-failed', message: messageOf(error), fix: 'Send it again.' },
        };
      });
      if (!reply) return;
      if (message.is_awaited) writeAtomically(replyFile(ledger, file), JSON.stringify(reply), 0o600);
      fs.rmSync(file, { force: true });
    }
  });
}

/** Queues a message. An id that is no conversation's starts one. */
export async function queueMessage(ledger: Ledger, message: Message) {
  checkConversationId(message.conversation, await loadRedactor(ledger));
  if (!message.text.trim())
    throw usageError('The message is empty.', 'Give its text, or - to read standard input.');
  await requestFor(ledger, message);
  return addMessage(ledger, message);
}

/** Returns the answer, once the messages before it have had theirs. */
export async function sendMessage(ledger: Ledger, message: Message, sender: Sender) {
  const file = await queueMessage(ledger, { ...message, is_awaited: true });
  await answerWaiting(ledger, message.conversation, sender, file).catch((error) => {
    if (!sender.signal.aborted) throw error;
  });
  const reply = readState<Reply>(replyFile(ledger, file));
  for (const each of [file, replyFile(ledger, file)]) fs.rmSync(each, { force: true });
  if (!reply)
    throw new DaybookError('cancelled', {
      message: 'The message was withdrawn before the agent had it.',
      fix: 'Send it again.',
    });
  if ('error' in reply) throw new DaybookError(reply.error.code, reply.error);
  return reply;
}

/** Waits for a turn that is under way. The sessions stay in the ledger either way. */
export async function endConversation(
  ledger: Ledger,
  given: string,
  how: 'Reset' | 'Delete',
  waiter: Waiter,
) {
  const { id } = await findConversation(ledger, given);
  return inConversation(ledger, id, waiter, async () => {
    await fileTurnsBefore(ledger, id);
    await transact(ledger, async (transaction) => {
      const conversation = await readConversation(transaction.base, id);
      const agents = conversation?.agents.map(({ resume_key, ...agent }) => agent) ?? [];
      if (how === 'Delete') {
        const files = await filesOfConversation(transaction.base, conversationFolder(id));
        for (const { path } of files) transaction.remove(path);
      } else if (conversation)
        writeConversation(transaction, { ...conversation, agents, last_active: new Date().toISOString() });
      transaction.describe(`${how} conversation ${id}`);
    });
    if (how === 'Delete')
      for (const { file } of waitingMessages(ledger, id)) fs.rmSync(file, { force: true });
    const folder = conversationPath(ledger, id);
    const holdsFiles = fs.existsSync(folder) && fs.readdirSync(folder, { recursive: true }).length > 1;
    return { id, folder: holdsFiles ? folder : null };
  });
}
