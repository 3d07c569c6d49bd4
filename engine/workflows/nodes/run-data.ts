import type { JsonObject } from '../../../store/base/json.js';
import type { RunState } from '../../../store/records/runs/format.js';
import { TemplateContext, triggerOutput } from '../../../store/records/workflows/template/context.js';
import type { ValueMap } from '../../../store/records/workflows/template/value.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';

export interface RunValues {
  env: Record<string, string>;
  secrets: Record<string, string>;
}

/** What a run's templates see, kept up to date as its nodes finish. */
export class RunData {
  readonly context: TemplateContext;
  /** By node id alone. */
  readonly outputs = new Map<string, JsonObject>();
  readonly #named = Object.create(null) as ValueMap;
  readonly #triggerNames: (string | undefined)[];
  readonly #trigger: ValueMap;
  readonly #labels: ReadonlyMap<string, string | undefined>;

  constructor({ id, definition }: Workflow, state: RunState, { env, secrets }: RunValues) {
    const trigger = definition.triggers[state.trigger_index ?? -1];
    this.#trigger = triggerOutput(state.event);
    this.#triggerNames = [trigger?.id ?? trigger?.entry_node, trigger?.label];
    this.#labels = new Map(definition.graph.nodes.map((node) => [node.id, node.label]));
    for (const name of this.#triggerNames) if (name) this.#named[name] = this.#trigger;
    for (const [node, output] of Object.entries(state.outputs)) this.add(node, output);
    this.context = new TemplateContext({
      event: state.event,
      nodes: this.#named,
      env,
      secrets,
      workflow: { id, name: definition.name, version: definition.version },
      run: { id: state.run_id, startedAt: state.started_at.replace(/\.\d+Z$/, 'Z') },
    });
  }

  add(node: string, output: JsonObject) {
    this.outputs.set(node, output);
    const label = this.#labels.get(node);
    // One node's label never hides another's id.
    for (const name of label && !this.#labels.has(label) ? [node, label] : [node]) {
      this.#named[name] = this.#triggerNames.includes(name) ? { ...this.#trigger, ...output } : output;
    }
  }
}
