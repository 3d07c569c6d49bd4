import type { JsonObject } from '../../base/json.js';
import { imagesOf } from '../entries/images.js';
import type { Entry } from '../types.js';
import { blocksOf, objectOf, stringOf, textOf } from '../values.js';

export interface Prompt extends Pick<Entry, 'ts' | 'content' | 'images'> {
  /** Codex says that a person typed it. Without that, it merely does not look like injected context. */
  isCertain: boolean;
}

const INJECTED =
  /^\s*(<\/?(environment_context|user_instructions|INSTRUCTIONS|permissions|turn_aborted|subagent_notification|user_shell_command|user_action|skill|image|hook_prompt|goal_context|recommended_plugins)\b|# AGENTS\.md instructions|Warning: (apply_patch was requested|The maximum number of)|Another language model started to solve)/;
// The editor extension puts open files and the selection in front of what was typed.
const EDITOR_CONTEXT =
  /^\s*# (Context from my IDE|Files mentioned by the user)[^]*?## My request for Codex:\s*/;

/** From a `user_message` event or a `UserMessage` item. */
export function promptOfEvent(event: JsonObject, ts: string | null): Prompt | undefined {
  if (event.kind && event.kind !== 'plain') return undefined;
  const content = textOf(event.message ?? event.content).replace(EDITOR_CONTEXT, '');
  const blocks = Array.isArray(event.images) ? event.images.map((url) => ({ url })) : event.content;
  return { ts, content, images: imagesOf(blocks), isCertain: true };
}

/** From a response item with the user's role, which also carries instructions and context. */
export function promptOfMessage(message: JsonObject, ts: string | null): Prompt | undefined {
  const kinds = objectOf(message.internal_chat_message_metadata_passthrough).content_item_kinds;
  if (Array.isArray(kinds) && !kinds.includes('user.text')) return undefined;
  const texts = blocksOf(message.content)
    .map(({ text }) => stringOf(text) ?? '')
    .filter((text) => !INJECTED.test(text));
  const content = textOf(texts).replace(EDITOR_CONTEXT, '');
  const images = imagesOf(message.content);
  return content || images ? { ts, content, images, isCertain: false } : undefined;
}

/** Most versions write a prompt twice, in either order. This holds prompts until the answer begins. */
export class PendingPrompts {
  #pending: Prompt[] = [];
  #hasEvents = false;

  add(prompt: Prompt | undefined) {
    if (prompt) this.#pending.push(prompt);
    this.#hasEvents ||= Boolean(prompt?.isCertain);
  }

  /** Where a version writes events, a message without one was not typed. */
  take(): { prompt: Prompt; isTyped: boolean }[] {
    if (this.#pending.length === 0) return [];
    const pending = this.#pending.splice(0);
    const events = pending.filter(({ isCertain }) => isCertain);
    if (events.length === 0) return pending.map((prompt) => ({ prompt, isTyped: !this.#hasEvents }));
    const messages = pending.filter(({ isCertain }) => !isCertain);
    return events.map((event) => {
      // An event may name an image only by its path.
      const images = event.images ?? messages.find(({ content }) => content === event.content)?.images;
      return { prompt: { ...event, images }, isTyped: true };
    });
  }
}
