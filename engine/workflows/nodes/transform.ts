import { messageOf } from '../../../store/base/errors.js';
import { type Json, tryParseJson } from '../../../store/base/json.js';
import { contextAsJson } from '../../../store/records/workflows/template/context.js';
import { renderTemplate } from '../../../store/records/workflows/template/render.js';
import { nodeFailure } from '../../base/failures.js';
import type { RunNode } from './node.js';

type Query = (expression: string, input: Json, signal: AbortSignal) => Promise<Json[]>;

const queryJsonPath: Query = async (path, json) => {
  const { JSONPath } = await import('jsonpath-plus');
  // The library gives nothing for a root that is false, 0, "" or null.
  if (path.trim() === '$') return [json];
  try {
    return JSONPath<Json[] | undefined>({ path: path.trim(), json, eval: false, wrap: true }) ?? [];
  } catch (cause) {
    const reason = /^Eval/.test(messageOf(cause)) ? 'filters and scripts are switched off' : messageOf(cause);
    throw nodeFailure(`jsonpath failed: ${reason}.`, 'For more than a path, use "engine: jq".', cause);
  }
};

const QUERIES = new Map<string, Query>([
  ['jq', async (...args) => (await import('./jq.js')).queryJq(...args)],
  ['jsonpath', queryJsonPath],
]);

export const runTransform: RunNode<'transform'> = async (node, { data, signal }) => {
  const expression = renderTemplate(node.expression, data);
  if (node.engine === 'gotemplate') return { result: expression };
  const query = QUERIES.get(node.engine);
  if (!query) throw nodeFailure(`There is no engine "${node.engine}".`, 'Use gotemplate, jq or jsonpath.');

  const input = tryParseJson(
    node.input ? renderTemplate(node.input, data) : JSON.stringify(contextAsJson(data)),
  );
  if (input === undefined) {
    throw nodeFailure(
      'The rendered input is not JSON.',
      'Pass a map or a list through toJson: {{toJson .Event.Payload}}.',
    );
  }
  const matches = await query(expression, input, signal);
  return { result: matches.length > 1 ? matches : (matches[0] ?? null) };
};
