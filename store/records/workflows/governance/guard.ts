import { isForeignCiphertext } from '../env.js';
import { namedFile } from '../rendered-fields.js';
import type { NodeOf, WorkflowNode } from '../schema/nodes.js';
import { referencesOf } from '../template/references.js';
import { compileTemplate } from '../template/render.js';
import type { Workflow } from '../workflow.js';

/** Lists of domains, each of which a host must be on. */
type Allowlists = readonly (readonly string[])[];

interface Rule {
  severity: 'critical' | 'high' | 'medium';
  /** What is wrong with the node, if anything. */
  check: (node: WorkflowNode, workflow: Workflow, allowlists: Allowlists) => string | false | undefined;
}

const DESTRUCTIVE: [string, RegExp][] = [
  [
    'rm -rf of a path under / or ~',
    /\brm(?=(?:\s+-\S+){0,9}?\s+(?:-[a-z]*r|--recursive))(?=(?:\s+-\S+){0,9}?\s+(?:-[a-z]*f|--force))\s[^;&|\n]{0,500}?\s["']?[/~]/i,
  ],
  ['dd to a device', /\bdd\s[^;&|\n]{0,500}?\bof=["']?\/dev\//i],
  ['mkfs', /\bmkfs\b/i],
  ['shutdown', /\bshutdown\b/i],
  ['a redirection to a disk', />\s*["']?\/dev\/sd/i],
  ['drop database', /\bdrop\s+database\b/i],
];

const PLAINTEXT =
  /(password|secret|token|api[-_ ]?key)["']?\s*[:=]\s*["']?[\w+/=.~-]{12}|-----BEGIN [A-Z ]*PRIVATE KEY/i;

function readsEventData(text: string, { definition }: Workflow) {
  const triggerNames = definition.triggers.flatMap(({ id, label, entry_node }) => [id ?? entry_node, label]);
  const sources = [
    ['Event', 'Payload'],
    ...triggerNames.flatMap((name) => (name ? [['Node', name, 'payload']] : [])),
  ];
  // A path counts when it is inside a source, and when a source is inside it.
  return referencesOf(compileTemplate(text)).some(({ path }) =>
    sources.some((source) => source.every((name, at) => at >= path.length || path[at] === name)),
  );
}

function secretBearingFields(node: WorkflowNode, { files }: Workflow): (string | undefined)[] {
  if (node.type === 'shell') return [node.command.join(' ')];
  if (node.type === 'http') return [node.url, node.body];
  if (node.type === 'db_query') return [node.sql];
  if (node.type !== 'classify' && node.type !== 'agent') return [];
  return [node.prompt, namedFile(files, node.prompt_file ?? '')?.content.toString()];
}

function offAllowlist({ url }: NodeOf<'http'>, allowlists: Allowlists) {
  if (allowlists.length === 0) return undefined;
  const origin = /^\s*https?:\/\/[^/?#\\]*/i.exec(url)?.[0] ?? '';
  if (origin.includes('{{') || !URL.canParse(origin))
    return 'Its host is known only at run time, so the allowlist cannot vouch for it.';
  const host = new URL(origin).hostname.replace(/\.$/, '');
  const covers = (entry: string) => `.${host}`.endsWith(`.${entry.toLowerCase().replace(/^\*?\./, '')}`);
  return !allowlists.every((list) => list.some(covers)) && `The host ${host} is not on the allowlist.`;
}

const RULES: Record<string, Rule> = {
  destructive_shell: {
    severity: 'critical',
    check(node) {
      const command = node.type === 'shell' ? node.command.join(' ') : '';
      const [found] = DESTRUCTIVE.find(([, pattern]) => pattern.test(command)) ?? [];
      return found && `The command holds ${found}.`;
    },
  },
  prompt_injection: {
    severity: 'high',
    check: (node, workflow) =>
      node.type === 'shell' &&
      node.command.some((argument) => readsEventData(argument, workflow)) &&
      'Event data reaches the command line. Pass it through "env" instead.',
  },
  plaintext_secret: {
    severity: 'high',
    check(node, workflow) {
      const text = secretBearingFields(node, workflow).join('\n');
      const isExempt = text.split(/\W/).some(isForeignCiphertext);
      return (
        !isExempt && PLAINTEXT.test(text) && 'It holds what looks like a credential. Use {{.Secret.NAME}}.'
      );
    },
  },
  sql_unparameterized: {
    severity: 'critical',
    check: (node) =>
      node.type === 'db_query' &&
      node.sql.includes('{{') &&
      node.sql_args.length === 0 &&
      'A template writes into the SQL. Pass values through "sql_args".',
  },
  network_allowlist: {
    severity: 'medium',
    check: (node, _, allowlists) => node.type === 'http' && offAllowlist(node, allowlists),
  },
};

/** Looks for steps that are risky on their face. It catches slips, and is no sandbox. */
export function guardWorkflow(workflow: Workflow, allowlists: Allowlists) {
  const violations = workflow.definition.graph.nodes.flatMap((node) =>
    Object.entries(RULES).flatMap(([rule, { severity, check }]) => {
      const message = check(node, workflow, allowlists);
      return message ? [{ rule, node: node.id, severity, message }] : [];
    }),
  );
  return { ok: violations.length === 0, violations, content_hash: workflow.hash };
}

export type Violation = ReturnType<typeof guardWorkflow>['violations'][number];

export const describeViolation = ({ node, rule, severity, message }: Violation) =>
  `${node}: ${message} (${rule}, ${severity})`;
