import { isScalar } from 'yaml';
import { isObject } from '../../base/json.js';
import type { YamlFile, YamlPath } from '../../base/text/yaml.js';

/** Something wrong with a workflow. An error keeps it from running; a warning does not. */
export interface WorkflowFinding {
  level: 'error' | 'warning';
  workflow: string;
  /** Relative to the ledger. */
  file: string;
  line: number;
  /** Such as `graph.nodes[fetch].url`; empty for the file as a whole. */
  path: string;
  message: string;
  fix: string;
}

export const errorsOf = (findings: readonly WorkflowFinding[]) =>
  findings.filter(({ level }) => level === 'error');

export const describeFinding = ({ file, line, path, message }: WorkflowFinding) =>
  `${file}:${line}: ${path ? `${path}: ` : ''}${message}`;

/** Gathers the findings of one YAML file. */
export class Findings {
  readonly all: WorkflowFinding[] = [];
  readonly #failed = new Set<string>();

  constructor(
    private readonly workflow: string,
    private readonly yaml: YamlFile,
  ) {}

  /** `innerLine` is the line within the field's text, which can be told in a `|` block. */
  error(at: YamlPath, message: string, fix: string, innerLine = 0) {
    const node: unknown = innerLine && this.yaml.document.getIn(at, true);
    this.#add('error', at, message, fix, isScalar(node) && node.type === 'BLOCK_LITERAL' ? innerLine : 0);
    this.#failed.add(at.join('\0'));
  }

  warn(at: YamlPath, message: string, fix: string) {
    this.#add('warning', at, message, fix);
  }

  #add(level: WorkflowFinding['level'], at: YamlPath, message: string, fix: string, below = 0) {
    // Whatever else is wrong in a field that has an error only follows from that error.
    if (at.some((_, depth) => this.#failed.has(at.slice(0, depth + 1).join('\0')))) return;
    const { workflow, yaml } = this;
    this.all.push({
      level,
      workflow,
      file: yaml.name,
      line: yaml.lineOf(at) + below,
      path: this.#name(at),
      message,
      fix,
    });
  }

  #name(at: YamlPath) {
    let name = '';
    let value = this.yaml.value;
    for (const key of at) {
      value = value && typeof value === 'object' ? (value as Record<PropertyKey, unknown>)[key] : undefined;
      const id = name === 'graph.nodes' && isObject(value) && typeof value.id === 'string' && value.id;
      name += typeof key === 'number' ? `[${id || key}]` : `${name && '.'}${String(key)}`;
    }
    return name;
  }
}
