// In Slack, <…> is a mention or a link. Only those that the workflow's author wrote stay one.
import { isObject, type Json } from '../../../../../store/base/json.js';

const HOLE = /\{\{.*?\}\}/s;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

export const unescaped = (text: string) =>
  text.replace(
    /&(amp|lt|gt);/g,
    (entity) => Object.keys(ENTITIES).find((sign) => ENTITIES[sign] === entity) ?? '',
  );

/** A value may fill in a link, a user or a channel, but never decide to mention many people. */
function authoredForms(authored: string) {
  return Array.from(authored.matchAll(/<((?:\{\{.*?\}\}|[^<>{]|\{(?!\{))+)>/g), ([, form = '']) => {
    const parts = form
      .split(HOLE)
      .map((part) => part.replace(/[^\w\s]/g, '\\$&').replace(/\\([^ -~])/g, '$1'));
    const guard = /^!(here|channel|everyone|subteam\^|date\^)/.test(form) ? '' : '(?!!)';
    return new RegExp(`^<${guard}${parts.join('[^<>]*')}>$`);
  });
}

export function escapedText(text: string, authored: string) {
  const forms = authoredForms(authored);
  return text.replace(/<[^<>]{1,3000}>|[&<>]/g, (found) =>
    found.replace(forms.some((form) => form.test(found)) ? /&/g : /[&<>]/g, (sign) => ENTITIES[sign] ?? ''),
  );
}

/** The same for blocks and views, where "@here" and an element of its own can mention people too. */
export function escapedBlocks(value: Json | undefined, authored: string): Json | undefined {
  if (Array.isArray(value)) return value.map((item) => escapedBlocks(item, authored) ?? null);
  if (!isObject(value)) return value;
  const { type, text } = value;
  if ((type === 'broadcast' || type === 'usergroup') && !authored.includes(type))
    return { type: 'text', text: `@${type}` };
  const inner = Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, escapedBlocks(item, authored)]),
  );
  if (typeof text !== 'string' || (type !== 'mrkdwn' && type !== 'markdown')) return inner;
  return { ...inner, text: escapedText(text, authored), ...(type === 'mrkdwn' && { verbatim: true }) };
}
