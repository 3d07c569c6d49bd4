import { isObject, type Json, type JsonObject } from '../../../store/base/json.js';
import { readInstance } from '../../../store/records/connectors/instance.js';
import { connectorOf } from '../../../store/records/workflows/schema/nodes.js';
import { renderTemplate } from '../../../store/records/workflows/template/render.js';
import { nodeFailure } from '../../base/failures.js';
import { callConnector } from '../connectors/call.js';
import { moduleOf } from '../connectors/connect.js';
import type { RunNode } from './node.js';

export const runConnector: RunNode<'connector' | 'channel'> = async (
  node,
  { ledger, workflow, data, host, runId, signal },
) => {
  const instance = await readInstance(workflow.named, connectorOf(node));
  const isChannel = node.type === 'channel';
  if (isChannel ? !(await moduleOf(instance)).channel : node.row_id && node.module !== instance.module)
    throw nodeFailure(
      `connectors/${instance.id}.yaml is of the module ${instance.module}.`,
      `Correct "${isChannel ? 'channel' : 'row_id'}".`,
    );

  const rendered = (value: Json | undefined): Json | undefined => {
    if (typeof value === 'string') return renderTemplate(value, data);
    if (Array.isArray(value)) return value.map((item) => rendered(item) ?? null);
    return isObject(value)
      ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, rendered(item)]))
      : value;
  };
  const args: JsonObject = Object.fromEntries(
    Object.entries(node.args).map(([key, value]) => [
      key,
      node.arg_modes[key] === 'fixed' ? value : rendered(value),
    ]),
  );
  const redactor = host.redactor();
  // An agent's answer may quote what it has read.
  for (const key of isChannel ? ['text', 'blocks', 'view'] : [])
    if (args[key]) args[key] = redactor.value(args[key]);
  const call = {
    operation: node.op,
    args,
    authored: JSON.stringify(node.args),
    by: `run ${runId}`,
    mayChange: isChannel,
    redactor,
    signal,
  };
  const { result } = await callConnector(ledger, instance, call);
  return { ...(isObject(result) && result), result };
};
