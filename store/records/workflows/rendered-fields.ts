import { posix } from 'node:path';
import { isObject, type Json } from '../../base/json.js';
import type { YamlPath } from '../../base/text/yaml.js';
import { parseComparison } from './condition.js';
import type { Files } from './folder.js';
import { isTableNode, type NodeOf, type TableNode, type WorkflowNode } from './schema/nodes.js';

/** A template in a node, and the path to it from that node. */
export interface RenderedField {
  at: YamlPath;
  text: string;
}

/** A file that a node names. No name leads out of the workflow's folder. */
export const namedFile = (files: Files, name: string) => files.get(posix.normalize(`/${name}`).slice(1));

function textsIn(value: Json | undefined, at: YamlPath): RenderedField[] {
  if (typeof value === 'string') return [{ at, text: value }];
  if (Array.isArray(value)) return value.flatMap((item, position) => textsIn(item, [...at, position]));
  return isObject(value) ? Object.entries(value).flatMap(([key, item]) => textsIn(item, [...at, key])) : [];
}

function inCondition(condition: string, at: YamlPath): RenderedField[] {
  const sides = parseComparison(condition)?.sides ?? [{ text: condition, isTemplate: true }];
  return sides.flatMap(({ text, isTemplate }) => (isTemplate ? [{ at, text }] : []));
}

function inTableNode(node: TableNode): RenderedField[] {
  const cell = (value: Json | undefined, mode: string | undefined, at: YamlPath) =>
    typeof value === 'string' && mode !== 'fixed' ? [{ at, text: value }] : [];
  const cells = (field: string, values: Record<string, Json>, modes: Record<string, string>) =>
    Object.entries(values).flatMap(([column, value]) => cell(value, modes[column], [field, column]));
  return [
    ...('row' in node ? cells('row', node.row, node.row_modes) : []),
    ...('key' in node ? cells('key', node.key, node.condition_modes) : []),
    ...('where' in node ? cells('where', node.where, node.condition_modes) : []),
    ...('conditions' in node ? node.conditions : []).flatMap(({ column, value }, position) =>
      cell(value, node.condition_modes[column], ['conditions', position, 'value']),
    ),
  ];
}

export const sessionsQueryFields = ({
  search,
  since,
  until,
  timezone,
  project,
  agent,
}: NodeOf<'sessions_query'>) => ({ search, since, until, timezone, project, agent });

export const digestFields = ({ since, until, timezone, project, user }: NodeOf<'digest'>) => ({
  since,
  until,
  timezone,
  project,
  user,
});

/** Every template that running the node would render. */
export function renderedFields(node: WorkflowNode, files: Files): RenderedField[] {
  if (isTableNode(node)) return inTableNode(node);
  const always = (fields: Record<string, Json | undefined>) => textsIn(fields, []);
  const unlessFixed = (fields: Record<string, Json | undefined>, at: YamlPath = []) =>
    Object.entries(fields).flatMap(([key, value]) =>
      node.arg_modes[key] === 'fixed' ? [] : textsIn(value, [...at, key]),
    );
  const prompt = ({ prompt, prompt_file = '' }: { prompt?: string; prompt_file?: string }) =>
    node.arg_modes.prompt === 'fixed'
      ? {}
      : prompt
        ? { prompt }
        : { prompt_file: namedFile(files, prompt_file)?.content.toString() };

  switch (node.type) {
    case 'shell':
      return always({ command: node.command, env: node.env, cwd: node.cwd, workspace: node.workspace });
    case 'script':
    case 'python':
    case 'go_script':
      return unlessFixed({ code: node.code });
    case 'transform':
      return always({ expression: node.expression, input: node.input });
    case 'branch':
      return inCondition(node.expr, ['expr']);
    case 'switch':
      return node.cases.flatMap(({ when }, position) => inCondition(when, ['cases', position, 'when']));
    case 'end':
      return always({ result: node.result });
    case 'approval':
      return always({ message: node.message });
    case 'http':
      return unlessFixed({ url: node.url, headers: node.headers, query: node.query, body: node.body });
    case 'db_query':
      return always({ sql: node.sql, sql_args: node.sql_args });
    case 'sessions_query':
      return always(sessionsQueryFields(node));
    case 'digest':
      return always(digestFields(node));
    case 'classify':
      return always({ ...prompt(node), input: node.input });
    case 'agent':
      return always({ ...prompt(node), workspace: node.workspace });
    case 'summarize':
      return always({ session: node.session });
    case 'session_init':
      return always({ session_id: node.session_id, workspace: node.workspace });
    case 'channel':
    case 'connector':
      return unlessFixed(node.args, ['args']);
    default:
      return [];
  }
}
