// What the nodes that ask a provider share.
import { randomUUID } from 'node:crypto';
import { decodeText } from '../../../../store/base/text/decode.js';
import { namedFile } from '../../../../store/records/workflows/rendered-fields.js';
import type { NodeOf } from '../../../../store/records/workflows/schema/nodes.js';
import { renderTemplate } from '../../../../store/records/workflows/template/render.js';
import { objectOf, stringOf } from '../../../../store/transcripts/values.js';
import { nodeFailure } from '../../../base/failures.js';
import { checkConversationId } from '../../conversations/conversations.js';
import type { Requester } from '../../conversations/turn.js';
import type { NodeContext } from '../node.js';
import { stepEnvironment } from '../step-environment.js';

export async function promptOf(
  { prompt, prompt_file = '', arg_modes }: NodeOf<'agent' | 'classify'>,
  { workflow, data }: NodeContext,
) {
  const file = namedFile(workflow.files, prompt_file);
  if (!prompt && !file)
    throw nodeFailure(
      `There is no file "${prompt_file}" in the workflow's folder.`,
      'Correct "prompt_file".',
    );
  const source = prompt || (await decodeText(file?.content ?? Buffer.alloc(0)));
  const text = arg_modes.prompt === 'fixed' ? source : renderTemplate(source, data);
  if (text.trim()) return text;
  throw nodeFailure('The prompt is empty.', 'See what its template gives with `daybook workflow render`.');
}

export async function requesterOf(context: NodeContext): Promise<Requester> {
  const { ledger, signal, log, host, runId, workflow } = context;
  const { isStopping, warn, begin, watch, spend } = host;
  const run = { run_id: runId, workflow_id: workflow.id };
  return {
    ledger,
    signal,
    log,
    isStopping,
    warn,
    begin,
    watch,
    spend,
    run,
    secrets: host.secrets(),
    hideSecrets: host.hideSecrets,
    env: await stepEnvironment(context),
  };
}

/** The outputs of this type's completed nodes, latest first. */
export function outputsOf(type: 'agent' | 'session_init', { host: { state }, workflow }: NodeContext) {
  const isWanted = (id: string) =>
    workflow.definition.graph.nodes.some((node) => node.id === id && node.type === type);
  return state.completed
    .filter(isWanted)
    .map((id) => objectOf(state.outputs[id]))
    .toReversed();
}

/** The id that `session` or a session_init's `preset` stands for. */
export function conversationIdFor(choice: string | undefined, context: NodeContext) {
  const { workflow, runId } = context;
  if (choice === 'new') return `wf_adhoc_${randomUUID()}`;
  if (choice === 'persistent' || choice === 'workflow_global') return `wf_${workflow.id}`;
  // A retry goes on in the conversation of the steps that it took over.
  const begun = outputsOf('agent', context).map(({ session_id }) => stringOf(session_id) ?? '');
  return begun.find((id) => id.startsWith(`wf_${workflow.id}_run_`)) ?? `wf_${workflow.id}_run_${runId}`;
}

export function conversationOf(id: string, { host, workflow }: NodeContext) {
  const { type, channel, payload } = host.state.event;
  const origin = (type === 'channel' && channel) || 'workflow';
  const channel_id = type === 'channel' ? stringOf(payload.channel_id) : undefined;
  return {
    id: checkConversationId(id, host.redactor()),
    origin,
    workflow_id: workflow.id,
    channel_id,
    worktree: false,
  };
}
