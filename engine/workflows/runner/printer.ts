import type { WorkflowNode } from '../../../store/records/workflows/schema/nodes.js';
import type { TemplateContext } from '../../../store/records/workflows/template/context.js';
import { renderTemplate } from '../../../store/records/workflows/template/render.js';
import { printerOf } from '../../../store/redact/printed/commands.js';
import { commandOf } from '../../../store/transcripts/entries/tool-entry.js';

/** Defined for a step whose command prints a credential. Later steps get the value, and the record does not. */
export function printerOfStep(node: WorkflowNode, data: TemplateContext) {
  if (node.type !== 'shell') return undefined;
  return printerOf(commandOf(node.command.map((argument) => renderTemplate(argument, data))) ?? '');
}
