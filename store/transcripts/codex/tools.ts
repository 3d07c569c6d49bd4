import { type Json, type JsonObject, tryParseJson } from '../../base/json.js';
import { type Outcome, withOutcome } from '../entries/tool-calls.js';
import { type EntryBase, toolEntry } from '../entries/tool-entry.js';
import type { Entry, TranscriptSink } from '../types.js';
import { objectOf, shownText, stringOf, unpacked } from '../values.js';
import { type Execution, isStillRunning, outcomeOfOutput } from './outcomes.js';

interface OpenCall {
  base: EntryBase;
  entry: Entry;
  /** In code mode, the JavaScript that calls the real tools. */
  script?: string;
  /** From the execution, which wins over the output. */
  outcome?: Outcome;
  spawned?: string;
  hasOutput?: boolean;
}

const ONLY_CALL = /^(?:\w+\()?await tools\.(\w+)\(([^]*?)\)\)?;?$/;

/**
 * Joins calls with their outputs and executions. A script's executions do not name it: the first takes
 * the script's place, and each further one is a call of its own.
 */
export class CodexTools {
  readonly #open = new Map<string, OpenCall>();
  readonly #finished = new Map<string, string>();
  readonly #earlyOutputs = new Map<string, Json | undefined>();
  #hasExecutions = false;

  constructor(private readonly sink: TranscriptSink) {}

  start(key: string, base: EntryBase, item: JsonObject) {
    if (this.#finished.get(key) === base.id || this.#open.get(key)?.base.id === base.id) return;
    const script = item.name === 'exec' ? stringOf(item.input) : undefined;
    const [name, input] = (script ? onlyCallIn(script) : undefined) ?? nameAndInput(item);
    const entry = toolEntry(base, name, input);
    this.#open.set(key, { base, entry, script });
    this.sink.entry(entry);
    if (this.#earlyOutputs.has(key)) this.output(key, this.#earlyOutputs.get(key));
  }

  output(key: string, output: Json | undefined) {
    const call = this.#open.get(key);
    if (!call) return void (this.#finished.has(key) || this.#earlyOutputs.set(key, output));
    const outcome = call.outcome ?? outcomeOfOutput(call.entry, output);
    // The command's execution reports its exit, so the poll that saw it did not fail too.
    if (call.entry.tool_name === 'write_stdin' && this.#hasExecutions) outcome.exit_code = undefined;
    this.#show(call, outcome);
    call.hasOutput = true;
    if (call.outcome || !isStillRunning(output)) this.#close(key, call);
  }

  execution({ id, name, input, outcome }: Execution, base: EntryBase) {
    this.#hasExecutions = true;
    if (this.#finished.has(id) && !this.#open.has(id)) return;
    const key = this.#open.has(id) ? id : this.#scriptThatRan(name, input);
    const call = this.#open.get(key ?? '');
    if (!key || !call) return this.sink.entry(withOutcome(toolEntry(base, name, input), outcome));
    if (call.entry.tool_name === 'exec') call.entry = toolEntry(call.base, name, input);
    if (key !== id) this.#finished.set(id, call.base.id);
    call.outcome = outcome;
    this.#show(call, outcome);
    if (call.hasOutput) this.#close(key, call);
  }

  spawned(key: string, thread: string) {
    const call = this.#open.get(key);
    if (call) call.spawned = thread;
  }

  #show({ entry, spawned: named }: OpenCall, outcome: Outcome) {
    const spawned = named ?? outcome.spawned;
    this.sink.entry(withOutcome(entry, { ...outcome, spawned }));
    const { agent_type, task_name } = objectOf(entry.tool_input);
    const about = { type: stringOf(agent_type), description: stringOf(task_name), spawned_by: entry.id };
    if (spawned) this.sink.subagent(spawned, about);
  }

  #close(key: string, { base }: OpenCall) {
    this.#open.delete(key);
    this.#earlyOutputs.delete(key);
    this.#finished.set(key, base.id);
  }

  #scriptThatRan(name: string, input: Json) {
    const waiting = [...this.#open].filter(([, { script, outcome }]) => script && !outcome);
    const command = stringOf(objectOf(input).cmd);
    const tool = command ? /tools\.(exec_command|shell|write_stdin)/ : `tools.${name}`;
    const mentions = (script = '') => (typeof tool === 'string' ? script.includes(tool) : tool.test(script));
    const match =
      waiting.find(([, { entry }]) => command && entry.command === command) ??
      waiting.find(([, { script }]) => command && script?.includes(command)) ??
      waiting.find(([, { script, entry, hasOutput }]) => !hasOutput && !entry.command && mentions(script));
    return match?.[0];
  }
}

/** Most scripts make one call with literal arguments, and are best shown as that call. */
function onlyCallIn(script: string): [string, Json] | undefined {
  const [, name, argument = ''] = ONLY_CALL.exec(script.trim()) ?? [];
  const input = tryParseJson(argument);
  return name && input !== undefined ? [name, input] : undefined;
}

function nameAndInput(item: JsonObject): [string, Json | undefined] {
  const name = stringOf(item.name) ?? shownText(item.type).replace(/_call$/, '');
  return [name, unpacked(item.arguments) ?? item.input ?? item.action];
}
