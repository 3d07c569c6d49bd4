import { DaybookError } from '../../base/errors.js';
import { isObject } from '../../base/json.js';
import { MAX_NODES } from '../../base/limits.js';
import { plural } from '../../base/text/format.js';
import { describeFinding, errorsOf, Findings, type WorkflowFinding } from './findings.js';
import { DEFINITION_FILE, ENV_FILE, type Files, folderOf, type ReadFiles } from './folder.js';
import { hashWorkflow, readNamed } from './hash.js';
import { parseWorkflowYaml } from './parse-yaml.js';
import { FieldReader, type Source } from './read-fields.js';
import { type Definition, definitionSchema } from './schema/definition.js';
import { textMap } from './schema/fields.js';
import { checkDefinition } from './validate/definition.js';

/** A workflow that can run. Its findings are all warnings. */
export interface Workflow {
  id: string;
  definition: Definition;
  /** The files of its folder, but for state.json and requests/. */
  files: Files;
  /** The presets and connectors that it names, by their path in the ledger. */
  named: Files;
  /** What env.yaml holds. */
  envValues: Record<string, string>;
  hash: string;
  findings: readonly WorkflowFinding[];
}

export interface BrokenWorkflow {
  id: string;
  definition?: undefined;
  findings: readonly WorkflowFinding[];
}

export type LoadedWorkflow = Workflow | BrokenWorkflow;

/** Reads and checks one workflow's folder. Whatever is wrong in it becomes a finding. */
export async function readWorkflow(id: string, read: ReadFiles): Promise<LoadedWorkflow> {
  const folder = folderOf(id);
  const files = new Map(
    [...(await read(folder))].map(([path, file]) => [path.slice(folder.length + 1), file]),
  );
  const findings: WorkflowFinding[] = [];

  async function readYaml<T>(name: string, interpret: (source: Source, found: Findings) => T | Promise<T>) {
    const file = `${folder}/${name}`;
    try {
      const { yaml, source } = await parseWorkflowYaml(file, files.get(name)?.content ?? Buffer.alloc(0));
      const found = new Findings(id, yaml);
      const result = await interpret(source, found);
      for (const finding of found.all.toSorted((a, b) => a.line - b.line)) findings.push(finding);
      return result;
    } catch (error) {
      if (!(error instanceof DaybookError)) throw error;
      const message = error.message.replace(`${file}:`, '').replace(/^\d+: /, '');
      const line = Number(error.data?.line ?? 1);
      findings.push({ level: 'error', workflow: id, file, line, path: '', message, fix: error.fix });
    }
  }

  const envValues = await readYaml(ENV_FILE, readEnvValues);
  const main = await readYaml(DEFINITION_FILE, async (source, found) => {
    refuseUnreadable(source, files);
    const definition = { ...new FieldReader(found).read(definitionSchema, source), id };
    await checkDefinition({ id, definition, files, envValues: envValues ?? {} }, found);
    return { source, definition };
  });
  if (!main || !envValues || errorsOf(findings).length) return { id, findings };

  const { source, definition } = main;
  definition.graph.entry ||= definition.triggers.find(({ entry_node }) => entry_node)?.entry_node ?? '';
  const named = await readNamed(definition, read);
  return { id, definition, files, named, envValues, hash: hashWorkflow(source, files, named), findings };
}

function refuseUnreadable({ value }: Source, files: Files) {
  const refuse = (message: string, fix: string) => new DaybookError('invalid-file', { message, fix });
  if (!files.has(DEFINITION_FILE)) {
    throw refuse(`The folder has no ${DEFINITION_FILE}.`, 'Rename the file that defines it to exactly that.');
  }
  if (!isObject(value)) {
    throw refuse('It holds no map of name, triggers and graph.', '`daybook workflow new` writes an example.');
  }
  const nodes = isObject(value.graph) && value.graph.nodes;
  if (Array.isArray(nodes) && nodes.length > MAX_NODES) {
    const message = `It has ${plural(nodes.length, 'node')}, and the limit is ${plural(MAX_NODES, 'node')}.`;
    throw refuse(message, 'Split it into several workflows.');
  }
}

function readEnvValues(source: Source, found: Findings) {
  const { value, spelled } = source;
  const isWrapped = isObject(value) && isObject(spelled) && typeof value.values === 'object';
  const values = isWrapped ? { value: value.values, spelled: spelled.values, at: ['values'] } : source;
  return new FieldReader(found).read(textMap('Values by name.'), values);
}

/** The workflow itself, or an error that lists why it cannot run. */
export function requireValid(workflow: LoadedWorkflow): Workflow {
  if (workflow.definition) return workflow;
  const errors = errorsOf(workflow.findings);
  throw new DaybookError('invalid-workflow', {
    message: `Workflow "${workflow.id}" has ${plural(errors.length, 'error')}:\n${errors.map(describeFinding).join('\n')}`,
    fix: `See how to correct each with \`daybook workflow validate ${workflow.id}\`.`,
    data: { errors },
  });
}
