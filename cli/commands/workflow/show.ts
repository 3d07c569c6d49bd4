import { showWorkflow } from '../../../store/queries/workflows.js';
import { describeViolation } from '../../../store/records/workflows/governance/guard.js';
import { groupLinks, linksOf } from '../../../store/records/workflows/graph.js';
import type { Definition } from '../../../store/records/workflows/schema/definition.js';
import { defineCommand } from '../../command.js';
import { describeFindings } from '../../findings.js';
import { columns, paint } from '../../terminal.js';

type Shown = Awaited<ReturnType<typeof showWorkflow>>;

export default defineCommand((command, env) =>
  command
    .description("Show a workflow's triggers, nodes, settings and approval")
    .argument('<id>', 'the workflow')
    .action(async (id) => env.print(await showWorkflow(await env.ledger(), { id }), describe)),
);

function describe(workflow: Shown) {
  const { name, description, definition, guard } = workflow;
  return [
    [paint('bold', name), description?.trim()].filter(Boolean).join('\n'),
    describeFacts(workflow),
    definition && describeNodes(definition),
    definition?.env.length && describeEnv(definition),
    guard?.violations
      .map((violation) => `${paint('yellow', 'Guard:')} ${describeViolation(violation)}`)
      .join('\n'),
    ...describeFindings(workflow),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function describeFacts({ path, valid, enabled, version, triggers, approval, content_hash }: Shown) {
  const by = approval?.status === 'approved' ? ` by ${approval.approved_by} at ${approval.approved_at}` : '';
  const facts = {
    Folder: path,
    State: valid ? `${enabled ? 'enabled' : 'disabled'}, version ${version}` : paint('red', 'broken'),
    Triggers: triggers.map(({ summary }) => summary).join(', '),
    Approval: approval && approval.status + by,
    Override: approval?.status === 'approved' && approval.override_reason,
    Hash: content_hash,
  };
  const known = Object.entries(facts).filter(([, value]) => value);
  return known.map(([label, value]) => `${paint('dim', label.padEnd(10))}${value}`).join('\n');
}

function describeNodes(definition: Definition) {
  const outgoing = groupLinks(linksOf(definition), 'from');
  const rows = definition.graph.nodes.map(({ id, type }) => {
    const next = (outgoing.get(id) ?? []).map((link) => {
      const when = link.kind === 'fallback' ? 'on failure' : link.case;
      return when ? `${link.to} (${when})` : link.to;
    });
    return [id, type, [...new Set(next)].join(', ')];
  });
  return columns(['NODE', 'TYPE', 'NEXT'], rows);
}

const describeEnv = ({ env }: Definition) =>
  columns(
    ['ENV', 'KIND', 'ABOUT'],
    env.map(({ name, widget, required, desc = '' }) => [
      name,
      required ? `${widget}, required` : widget,
      desc,
    ]),
  );
