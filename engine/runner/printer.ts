import { printerOf } from '../../store/redact/printed/commands.js';
import { commandOf } from '../../store/transcripts/entries/tool-entry.js';
import type { WorkflowNode } from '../../store/workflows/schema/nodes.js';
import type { TemplateContext } from '../../store/workflows/template/context.js';
import { renderTemplate } from '../../store/workflows/template/render.js';

/** Defined for a step whose command prints a credential. Later steps get the value, and the record does not. */
export function printerOfStep(node: WorkflowNode, data: TemplateContext) {
  if (node.type !== 'shell') return undefined;
  return printerOf(commandOf(node.command.map((argument) => renderTemplate(argument, data))) ?? '');
}
