import { didYouMean } from '../../../base/text/suggest.js';
import { problemsWith } from '../../conversations/providers.js';
import { parseComparison } from '../condition.js';
import type { Findings } from '../findings.js';
import type { Files } from '../folder.js';
import { namedFile } from '../rendered-fields.js';
import { asksProvider, isTableNode, type WorkflowNode } from '../schema/nodes.js';
import type { Draft } from './definition.js';
import { nodePath } from './graph.js';

/** Reports on a field of one node. */
type Report = Record<'error' | 'warn', (field: readonly PropertyKey[], problem: string, fix: string) => void>;

/** Checks what each node needs beyond its required fields. */
export function checkNodes({ definition, files }: Draft, findings: Findings) {
  definition.graph.nodes.forEach((node, position) => {
    const reporter =
      (level: keyof Report): Report['error'] =>
      (field, problem, fix) =>
        findings[level](nodePath(position, ...field), `Node "${node.id}" ${problem}.`, fix);
    const report = { error: reporter('error'), warn: reporter('warn') };
    checkFallback(node, report);
    checkSource(node, files, report);
    checkConditions(node, report);
    for (const { field, problem, fix } of asksProvider(node) ? problemsWith(node) : [])
      report.error([field], problem, fix);
    if (isTableNode(node) && !node.table && !node.dataset) {
      report.error(
        [node.type.startsWith('dataset') ? 'dataset' : 'table'],
        'names no table',
        "Give the table's slug.",
      );
    }
    if (
      'where' in node &&
      node.type.endsWith('delete') &&
      !node.conditions.length &&
      !Object.keys(node.where).length
    ) {
      report.warn(['where'], 'has no filter, so it deletes every row', 'Add "where" or "conditions".');
    }
    if (node.type === 'db_query' && !node.database) {
      report.warn(
        ['database'],
        'names no database, so it will fail',
        'Name the env value that holds its address.',
      );
    }
    const mayInherit =
      node.type === 'agent' &&
      definition.graph.nodes.some((other) => other.type === 'session_init' && other.workspace);
    if ('worktree' in node && node.worktree && !node.workspace && !mayInherit) {
      report.error(
        ['workspace'],
        'asks for a worktree, but of no repository',
        'Set "workspace" to its folder.',
      );
    }
  });
}

function checkFallback({ on_failure, fallback }: WorkflowNode, report: Report) {
  if (on_failure === 'fallback' && !fallback) {
    report.warn(['on_failure'], 'names no fallback, so a failure halts the run', 'Add "fallback: <node>".');
  } else if (on_failure !== 'fallback' && fallback) {
    report.warn(['fallback'], 'never runs its fallback', 'Add "on_failure: fallback".');
  }
}

/** A program or a prompt is given in place or as a file. */
function checkSource(node: WorkflowNode, files: Files, report: Report) {
  const check = (
    inlineField: string,
    inline: string | undefined,
    fileField: string,
    file: string | undefined,
  ) => {
    if (!inline && !file) {
      // A bare python node has always been valid, and fails when it is run.
      const level = node.type === 'python' ? 'warn' : 'error';
      report[level]([inlineField], `has neither "${inlineField}" nor "${fileField}"`, 'Give one of them.');
    } else if (inline && file) {
      report.warn([fileField], `has "${inlineField}", so "${fileField}" is ignored`, 'Remove one of them.');
    } else if (file && !namedFile(files, file)) {
      const fix = `${didYouMean(file, files.keys())}The path is relative to the workflow's folder.`;
      report.warn([fileField], `names the file "${file}", which is not there`, fix);
    }
  };
  if (node.type === 'script' || node.type === 'python') check('code', node.code, 'script', node.script);
  if (node.type === 'classify' || node.type === 'agent')
    check('prompt', node.prompt, 'prompt_file', node.prompt_file);
}

function checkConditions(node: WorkflowNode, report: Report) {
  const check = (condition: string, field: readonly PropertyKey[]) => {
    const sides = parseComparison(condition)?.sides ?? [];
    if (sides.some(({ text }) => /\s(&&|\|\|)\s/.test(text))) {
      report.warn(field, 'compares && or || as plain text', 'Write {{and (eq .a 1) (gt .b 2)}}, or use or.');
    } else if (sides.some(({ text, isTemplate }) => !isTemplate && text.includes('{{'))) {
      report.warn(
        field,
        'compares {{…}} as plain text',
        'Only a side that starts with {{, unquoted, is rendered.',
      );
    }
  };
  if (node.type === 'branch') check(node.expr, ['expr']);
  if (node.type !== 'switch') return;
  node.cases.forEach((rule, position) => {
    check(rule.when, ['cases', position, 'when']);
    if (!rule.case)
      report.warn(['cases', position], 'has a rule without a case, which fails it', 'Add "case".');
  });
}
