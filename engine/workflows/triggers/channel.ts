import { type Json, type JsonObject, tryParseJson } from '../../../store/base/json.js';
import type { Trigger, TriggerOf } from '../../../store/records/workflows/schema/triggers.js';
import { objectOf, shownText } from '../../../store/transcripts/values.js';
import type { ChannelEvent } from '../connectors/channel.js';

export const hears =
  (channel: string) =>
  (trigger: Trigger): trigger is TriggerOf<'channel'> =>
    trigger.type === 'channel' && ['*', channel].includes(trigger.channel);

function meets(payload: JsonObject, key: string, given: Json | undefined) {
  const wanted = (typeof given === 'string' && given.trim().startsWith('[') && tryParseJson(given)) || given;
  const choices = [wanted]
    .flat()
    .map((choice) => shownText(objectOf(choice).id ?? choice))
    .filter(Boolean);
  const fits = (choice: string) =>
    key === 'text_contains' ? shownText(payload.text).includes(choice) : shownText(payload[key]) === choice;
  return choices.length === 0 || choices.some(fits);
}

/** All but the whitelist, which may have to ask the service. */
export function matchesEvent(
  { event, target, match, match_enabled }: TriggerOf<'channel'>,
  channel: string,
  { subtype, payload }: Omit<ChannelEvent, 'key'>,
) {
  const { mode, ...keys } = match;
  return (
    [undefined, subtype].includes(event) &&
    [undefined, payload.channel_id ?? channel].includes(target) &&
    (!match_enabled ||
      mode === 'all' ||
      Object.entries(keys).every(([key, value]) => meets(payload, key, value)))
  );
}
