import type { Json } from '../../../base/json.js';
import { GoTime } from './time.js';
import { asStringMap, Struct, type Value, type ValueMap } from './value.js';

/** What started a run, as its state.json records it. */
export interface TemplateEvent {
  type: string;
  subtype?: string | undefined;
  channel?: string | undefined;
  /** RFC 3339. */
  at: string;
  payload?: Json | undefined;
  trigger_id?: string | undefined;
}

export interface ContextParts {
  event: TemplateEvent;
  /** Outputs by id and by label, and `triggerOutput`. The map is not copied, so later outputs show. */
  nodes: ValueMap;
  env: Record<string, string>;
  secrets: Record<string, string>;
  workflow: { id: string; name: string; version: number };
  run: { id: string; startedAt: string };
}

/** The `.` of a template, made once for a run. */
export class TemplateContext extends Struct {
  constructor(readonly parts: ContextParts) {
    const { event, nodes, env, secrets, workflow, run } = parts;
    super('the context', {
      Event: eventStruct(event),
      Node: nodes,
      Env: asStringMap(env),
      Secret: asStringMap(secrets),
      Workflow: new Struct('.Workflow', {
        ID: workflow.id,
        Version: BigInt(workflow.version),
        Name: workflow.name,
      }),
      Run: new Struct('.Run', { ID: run.id, StartedAt: run.startedAt }),
      DataTable: {},
      Dataset: {},
    });
  }
}

/** What `.Node.<trigger id or label>` holds. Its `at` is a time, and turns into RFC 3339 as JSON. */
export function triggerOutput({ type, subtype = '', channel = '', at, payload }: TemplateEvent) {
  return { type, subtype, channel, at: GoTime.parse(at), payload: (payload ?? {}) as Value };
}

function eventStruct(event: TemplateEvent) {
  const { type, subtype, channel, at, payload } = triggerOutput(event);
  const { trigger_id = '' } = event;
  return new Struct(
    '.Event',
    { Type: type, Subtype: subtype, Channel: channel, At: at, Payload: payload, TriggerID: trigger_id },
    {
      type,
      subtype: subtype || undefined,
      channel: channel || undefined,
      at,
      payload,
      trigger_id: trigger_id || undefined,
    },
  );
}

/** The context as data, under the names that templates use. It is ready for JSON.stringify. */
export function contextAsJson({ parts }: TemplateContext) {
  const { event, nodes, env, secrets, workflow, run } = parts;
  return {
    Event: eventStruct(event).fields,
    Node: nodes,
    Env: env,
    Secret: secrets,
    Workflow: { ID: workflow.id, Version: workflow.version, Name: workflow.name },
    Run: { ID: run.id, StartedAt: run.startedAt },
    DataTable: {},
    Dataset: {},
  };
}

/** What a script reads on stdin. The event's fields come in both spellings, as in templates. */
export function contextForPrograms(context: TemplateContext) {
  const { fields, json } = eventStruct(context.parts.event);
  return { ...contextAsJson(context), Event: { ...json, ...fields } };
}
