import fs from 'node:fs';
import { DEFAULT_PROVIDER } from '../../../../store/records/conversations/providers.js';
import type { NodeOf } from '../../../../store/records/workflows/schema/nodes.js';
import { renderTemplate } from '../../../../store/records/workflows/template/render.js';
import { objectOf, stringOf } from '../../../../store/transcripts/values.js';
import { nodeFailure } from '../../../base/failures.js';
import { presetText, skillText } from '../../conversations/instructions.js';
import { inConversation } from '../../conversations/pool.js';
import { summarizeWith } from '../../conversations/summarize.js';
import { takeTurn } from '../../conversations/turn.js';
import { inWorktree, ownFolder, requireFolder, workspaceFolder } from '../../conversations/work-folders.js';
import type { NodeContext, RunNode } from '../node.js';
import { conversationIdFor, conversationOf, requesterOf, outputsOf, promptOf } from './step.js';

export const runSessionInit: RunNode<'session_init'> = (node, context) => {
  const preset = node.preset === 'workflow_run' ? (node.session ?? node.preset) : node.preset;
  const id = node.session_id
    ? renderTemplate(node.session_id, context.data).trim()
    : conversationIdFor(preset, context);
  if (!id)
    throw nodeFailure(
      '"session_id" is empty.',
      'See what its template gives with `daybook workflow render`.',
    );
  const workspace = renderTemplate(node.workspace ?? '', context.data);
  return { session_id: conversationOf(id, context).id, result: id, preset, ...(workspace && { workspace }) };
};

export function conversationIdOf({ session, session_from }: NodeOf<'agent'>, context: NodeContext) {
  const { outputs, event } = context.host.state;
  if (session_from) {
    const id = stringOf(objectOf(outputs[session_from]).session_id);
    if (id) return id;
    throw nodeFailure(
      `"${session_from}" has not run, or has no session.`,
      'Correct "session_from", or put that node before this one.',
    );
  }
  const chosen = stringOf(outputsOf('session_init', context)[0]?.session_id);
  const thread = event.type === 'channel' && !session ? stringOf(event.payload.conversation) : undefined;
  return (session === 'new' ? undefined : (chosen ?? thread)) ?? conversationIdFor(session, context);
}

export const runAgent: RunNode<'agent'> = async (node, context) => {
  const { ledger, workflow, runId, data } = context;
  const { provider, model, tools, max_turns, preset, skills, worktree } = node;
  const id = conversationIdOf(node, context);
  const workspace =
    renderTemplate(node.workspace ?? '', data) || stringOf(outputsOf('session_init', context)[0]?.workspace);
  if (worktree && !workspace)
    throw nodeFailure('It asks for a worktree, but of no repository.', 'Set "workspace" to its folder.');
  const conversation = { ...conversationOf(id, context), workspace, worktree, preset };
  const prompt = await promptOf(node, context);
  const requester = await requesterOf(context);

  async function turn(cwd: string) {
    const own = await context.scratchFolder();
    const texts = [
      await presetText(preset, workflow.named),
      ...(await Promise.all(skills.map((name) => skillText(name, [own, cwd])))),
    ];
    const project = workspace ? undefined : `workflows/${workflow.id}`;
    const instructions = texts.filter(Boolean).join('\n\n');
    return takeTurn(
      { provider, model, tools, max_turns, prompt, instructions, cwd, project, conversation },
      requester,
    );
  }

  async function place() {
    if (workspace) return requireFolder(workspaceFolder(workspace, ledger));
    if (id.startsWith('wf_adhoc_') || id.startsWith(`wf_${workflow.id}_run_`)) return context.scratchFolder();
    // The files of a conversation that outlasts the run last as long as it does.
    const folder = ownFolder(ledger, id);
    fs.cpSync(await context.scratchFolder(), folder, { recursive: true, force: false });
    return folder;
  }

  const answer = await inConversation(ledger, id, requester, async () => {
    const cwd = await place();
    return worktree
      ? inWorktree(ledger, { conversation: id, repository: cwd, branch: `daybook/${runId}-${node.id}` }, turn)
      : turn(cwd);
  });
  return { ...answer, result: answer.text, skills_used: skills, session_id: id };
};

export const runSummarize: RunNode<'summarize'> = async (
  { session, provider = DEFAULT_PROVIDER, model },
  context,
) =>
  summarizeWith(
    renderTemplate(session, context.data).trim(),
    { provider, model },
    await requesterOf(context),
  );
