import * as z from 'zod';
import { formatChoices } from '../../../base/text/format.js';
import { DEFAULT_PROVIDER, providerNamed, PROVIDERS } from '../../conversations/providers.js';
import { choice, count, flag, requiredText, text, textList, textMap, valueMap } from './fields.js';
import { nodeOf } from './node-fields.js';
import { tableNodes } from './table-nodes.js';

const queue = text('The workers that may run it.');
const worktree = {
  workspace: text('The folder of a code repository.'),
  worktree: flag('Run in a fresh git worktree of `workspace`, on a branch named after the run.'),
};
const program = {
  code: text('The program, as a template.'),
  script: text("The program's file in the workflow's folder, in place of `code`."),
  queue,
};

const processNodes = [
  nodeOf('shell', {
    command: z.array(z.string()).describe('The program and its arguments. No shell reads them.'),
    env: textMap('Variables to add to the environment.'),
    cwd: text("Where to run; by default, a scratch copy of the workflow's folder."),
    parse_output: choice(['raw', 'json', 'lines'], 'How stdout becomes `parsed`.').default('raw'),
    fail_on_exit: flag('Make a non-zero exit a failed attempt.'),
    queue,
    ...worktree,
  }),
  nodeOf('script', program),
  nodeOf('python', program),
  nodeOf('go_script', { code: requiredText('A whole Go program, as a template.'), queue }),
] as const;

const rule = z.object({
  when: z.string().describe('A condition, as for `branch`. An empty one holds.').default(''),
  case: z.string().describe('The verdict.').default(''),
});

const flowNodes = [
  nodeOf('branch', { expr: requiredText('A comparison, or a template that gives the verdict.') }),
  nodeOf('switch', {
    cases: z.array(rule).describe('Rules, of which the first true one wins.'),
    default_case: text('The verdict when no rule holds.'),
  }),
  nodeOf('parallel', { branches: z.array(z.string()).describe('The nodes to run at once.') }),
  nodeOf('merge', {
    inputs: z.array(z.string()).describe('The nodes whose outputs to gather.'),
    strategy: choice(['object', 'array', 'first', 'last'], 'How to gather them.').default('object'),
  }),
  nodeOf('approval', { message: z.string().describe('What the approver is asked.').default('') }),
  nodeOf('end', { result: z.string().describe('The result, as a template.').default('') }),
] as const;

const dataNodes = [
  nodeOf('transform', {
    engine: choice(['gotemplate', 'jq', 'jsonpath'], 'The language of `expression`.'),
    expression: requiredText('Rendered first, whatever the engine.'),
    input: text('JSON for jq and jsonpath; by default, the whole context.'),
  }),
  nodeOf('http', {
    url: requiredText('An http or https address.'),
    method: z.string().default('GET'),
    headers: textMap('Request headers. No content type is set for you.'),
    query: textMap('Parameters to merge into the address.'),
    body: text('The request body.'),
    parse_response: choice(
      ['json', 'raw', 'bytes'],
      'By default, `json` is set if the body parses.',
    ).optional(),
  }),
  nodeOf('db_query', {
    database: text('A connection string, or the name of an env value that holds one.'),
    sql: requiredText('The statement. Pass values through `sql_args`.'),
    sql_args: textList('Bound by position, as text.'),
  }),
  nodeOf('sessions_query', {
    search: text('Words that the sessions must contain.'),
    since: text('A date, or a span such as 7d.'),
    until: text('A date, or a span such as 7d.'),
    timezone: text("The zone that dates are read in; by default, the engine's."),
    by: text(
      'Adds `stats.groups`: day, week, month, model, agent, project, branch, user or session, or two as month,user.',
    ),
    project: text('Only this project.'),
    agent: text('Only this agent.'),
    limit: count('The most sessions to list. `stats` covers them all.').optional(),
  }),
  nodeOf('digest', {
    since: text('A date, or a span such as 1d. By default, seven days before its end.'),
    until: text('A date, or a span such as 7d.'),
    timezone: text("The zone that dates are read in; by default, the engine's."),
    project: text('Only this project.'),
    user: text('Only this person.'),
  }),
] as const;

const asking = {
  provider: text(
    `${formatChoices(PROVIDERS.map((name) => (name === DEFAULT_PROVIDER ? `${name} (the default)` : name)))}.`,
  ),
  model: text("By default, the provider's own."),
};
const prompted = {
  prompt: text('What to ask, as a template.'),
  prompt_file: text("A file in the workflow's folder, in place of `prompt`."),
  ...asking,
  preset: text('A folder under presets/.'),
  session: text('`new`, `root` or `persistent`.'),
};
const operation = { op: requiredText('The operation.'), args: valueMap("The operation's arguments.") };

const agentNodes = [
  nodeOf('classify', {
    ...prompted,
    input: text('The text to classify.'),
    output_cases: textList('The verdicts to choose from.'),
    normalize: flag('Compare without case, quotes or punctuation.', true),
    fuzzy_match: flag('Accept an answer that is near a case.'),
    retry_on_mismatch: count('How often to ask again.').default(0),
    confidence_threshold: z.number('must be a number').default(0),
    structured_output: flag('Ask for JSON.', true),
    examples: z
      .array(z.object({ input: z.string().default(''), output: z.string().default('') }))
      .default([]),
  }),
  nodeOf('agent', {
    ...prompted,
    ...worktree,
    skills: textList('The skills to load.'),
    tools: textList('Of Read, Glob, Grep, Edit, Write, Bash, WebFetch and WebSearch. By default, none.'),
    max_turns: count('0 means no limit.').default(0),
    session_from: text('Continue the session of this node.'),
    queue,
  }),
  nodeOf('summarize', { session: requiredText('The session to summarise, as a template.'), ...asking }),
  nodeOf('session_init', {
    session_id: text('The id, as a template.'),
    preset: choice(['workflow_run', 'workflow_global', 'new'], 'How to choose an id.').default(
      'workflow_run',
    ),
    session: text('The older spelling of `preset`.'),
    workspace: worktree.workspace,
  }),
  nodeOf('channel', { channel: requiredText('Such as slack.'), ...operation }),
  nodeOf('connector', {
    module: requiredText('http, github, slack, telegram or mcp.'),
    row_id: text('The file under connectors/, if it is not named after the module.'),
    ...operation,
  }),
] as const;

export const nodeSchema = z.discriminatedUnion('type', [
  ...processNodes,
  ...flowNodes,
  ...dataNodes,
  ...tableNodes,
  ...agentNodes,
]);

export type WorkflowNode = z.output<typeof nodeSchema>;
export type NodeType = WorkflowNode['type'];
/** A table node is named by either spelling. */
export type NodeOf<Type extends NodeType, Node = WorkflowNode> = Node extends { type: infer Own }
  ? [Extract<Own, Type>] extends [never]
    ? never
    : Node
  : never;
export type TableNode = z.output<(typeof tableNodes)[number]>;

export const isTableNode = (node: WorkflowNode): node is TableNode => /^data(table|set)_/.test(node.type);

export const asksProvider = (node: WorkflowNode): node is NodeOf<'agent' | 'classify' | 'summarize'> =>
  ['agent', 'classify', 'summarize'].includes(node.type);

export const connectorOf = (node: NodeOf<'channel' | 'connector'>) =>
  node.type === 'channel' ? node.channel : (node.row_id ?? node.module);

export const startsProcess = (node: WorkflowNode) =>
  asksProvider(node)
    ? providerNamed(node.provider) !== 'openai'
    : ['shell', 'script', 'python', 'go_script'].includes(node.type);
