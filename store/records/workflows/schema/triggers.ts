import * as z from 'zod';
import { anyValue, count, flag, orDefault, requiredText, text, textList, valueMap } from './fields.js';

/** What every trigger has. */
const triggerFields = {
  id: text('Names the trigger, also as .Node.<id>.'),
  label: text('A second name for templates.'),
  entry_node: text('Where its runs start; by default, `graph.entry`.'),
};

const triggerOf = <const Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) =>
  z.object({ type: z.literal(type), ...triggerFields, ...shape });

const TIMESTAMP = /^(\d{4}-\d\d-\d\d)(?:[T ]+(\d\d?:\d\d(?::\d\d(?:\.\d+)?)?) *(Z|[-+]\d\d:?\d\d)?)?$/i;

/** A YAML timestamp in RFC 3339, or the empty string. One without a zone is in UTC. */
function toInstant(timestamp: string) {
  const [, date = '', time = '00:00', zone = 'Z'] = TIMESTAMP.exec(timestamp.trim()) ?? [];
  const instant = new Date(`${date}T${time.replace(/^\d:/, '0$&')}${zone.toUpperCase()}`);
  const exists = z.iso.date().safeParse(date).success && !Number.isNaN(instant.getTime());
  return exists ? instant.toISOString() : '';
}

const whitelist = z
  .object({
    users: textList('The senders to admit.'),
    groups: textList('The groups to admit.'),
    ips: textList('The addresses or CIDR ranges to admit.'),
  })
  .prefault({});

const withoutEffect = anyValue.describe('Accepted, and without effect.').optional();

export const triggerSchema = z.discriminatedUnion('type', [
  triggerOf('manual', {
    button_label: text('The text of its button.'),
    require_role: text('The role that the caller must have.'),
  }),
  triggerOf('push', { paths: textList('Globs of the files that count; by default, all.') }),
  triggerOf('session', {
    agent: text('Only sessions of this agent.'),
    project: text('Only sessions of this project.'),
    imported: flag('Fire for imported sessions too.'),
  }),
  triggerOf('cron', {
    schedule: requiredText('Minute, hour, day, month and weekday, or a name such as @daily.'),
    timezone: text("Such as Europe/Berlin; by default, the engine's."),
  }),
  triggerOf('schedule_at', {
    at: z
      .string()
      .overwrite(toInstant)
      .refine(Boolean, 'must be a time such as 2030-05-01T08:00:00Z')
      .describe('When to fire, once.'),
    delete_after: flag('Remove the trigger once it has fired.'),
  }),
  triggerOf('webhook', {
    path: requiredText('Starts with /hooks/. {name} matches any one segment.'),
    method: text('By default, any.'),
    secret_ref: text('The secret that signs requests.'),
    whitelist,
    parse_body: withoutEffect,
    body_to_var: withoutEffect,
  }),
  triggerOf('channel', {
    channel: requiredText('Such as slack, or "*" for any.'),
    event: text('By default, any.'),
    target: text("The payload's `channel_id`."),
    match: valueMap('Keys that the payload must match.'),
    match_enabled: flag('Apply `match`.'),
    whitelist,
    dedup_ttl_sec: orDefault(count('How long a repeated event is ignored.'), 86_400),
    match_modes: withoutEffect,
    reply_source: withoutEffect,
  }),
  triggerOf('error', {
    source_workflow: requiredText('The workflow whose failures count, or "*" for any.'),
    severity: textList('Only these severities.'),
    node_types: textList('Only failures of these types of node.'),
  }),
]);

export type Trigger = z.output<typeof triggerSchema>;
export type TriggerOf<Type extends Trigger['type']> = Extract<Trigger, { type: Type }>;
