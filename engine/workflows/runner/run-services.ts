import { describeError, isPassingFault } from '../../../store/base/errors.js';
import type { Snapshot } from '../../../store/git/snapshot.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { loadRedactor } from '../../../store/ledger/redactor.js';
import { engineSettings } from '../../../store/records/runs/settings.js';
import { isSecretField, resolveEnv, workflowSecret } from '../../../store/records/workflows/env.js';
import { admitWorkflow } from '../../../store/records/workflows/governance/admit.js';
import { readPolicy } from '../../../store/records/workflows/governance/settings.js';
import { workflowAt } from '../../../store/records/workflows/load.js';
import { requireValid, type Workflow } from '../../../store/records/workflows/workflow.js';
import type { Redactor } from '../../../store/redact/types.js';
import type { WorkerPool } from '../workers/worker-pool.js';
import type { Run } from './run.js';

/** A committed workflow that this machine will not run, and why. */
export interface Refusal {
  workflow: string;
  message: string;
}

/** What runs need from the ledger and from this machine: permission, values and redaction. */
export class RunServices {
  /** As of the last call of `runnable`. */
  refusals: Refusal[] = [];
  readonly #warnings = new WeakMap<Workflow, string[]>();
  readonly #redactors = new WeakMap<Redactor, Map<string, Redactor>>();
  #runnable: { commit: string | undefined; workflows: Promise<Workflow[]> } | undefined;
  #current: Promise<Redactor> | undefined;

  #workerPool: Promise<WorkerPool | undefined> | undefined;

  constructor(readonly ledger: Ledger) {}

  /** Undefined unless the ledger had a Redis when this was first asked. */
  workerPool() {
    const open = async () =>
      (await this.ledger.settings(engineSettings)).redis
        ? (await import('../workers/worker-pool.js')).WorkerPool.open(this.ledger)
        : undefined;
    return (this.#workerPool ??= open().catch((error: Error) => {
      this.#workerPool = undefined;
      throw error;
    }));
  }

  async close() {
    (await this.#workerPool?.catch(() => undefined))?.close();
  }

  /** The workflows of a commit that are valid and allowed here, the disabled ones too. */
  async runnable(snapshot?: Snapshot): Promise<Workflow[]> {
    const at = snapshot ?? (await this.ledger.head());
    if (!this.#runnable || this.#runnable.commit !== at.commit) {
      this.#runnable = { commit: at.commit, workflows: this.#admitAll(at) };
      this.#runnable.workflows.catch(() => (this.#runnable = undefined));
    }
    return this.#runnable.workflows;
  }

  async requireAllowed(workflow: Workflow, snapshot: Snapshot) {
    this.#warnings.set(workflow, await admitWorkflow(this.ledger, snapshot, workflow));
  }

  /** What the guard said of a workflow that it let through. */
  warningsOf(workflow: Workflow) {
    return this.#warnings.get(workflow) ?? [];
  }

  async valuesOf(workflow: Workflow) {
    return resolveEnv(workflow, await this.ledger.head());
  }

  /** Every secret value that a run of the workflow could come by. One that cannot be read is none of them. */
  async secretsOf(workflow: Workflow): Promise<string[]> {
    const { env, triggers } = workflow.definition;
    const fields = env.filter(isSecretField);
    const names = [
      ...fields.map(({ name }) => name),
      ...triggers.flatMap((trigger) => (trigger.type === 'webhook' && trigger.secret_ref) || []),
    ];
    const read = async (name: string) => workflowSecret(workflow, await this.ledger.head(), name);
    const values = await Promise.all(names.map((name) => read(name).catch(() => undefined)));
    return [...values, ...fields.map((field) => field.default)].filter((value) => value !== undefined);
  }

  async redactorFor(run: Run) {
    return this.withSecretsOf(run, await this.rules());
  }

  withSecretsOf({ notes: { secrets = [] } }: Run, redactor: Redactor) {
    if (secrets.length === 0) return redactor;
    const known = this.#redactors.get(redactor) ?? new Map<string, Redactor>();
    const key = JSON.stringify(secrets);
    const extended = known.get(key) ?? redactor.withSecrets(secrets);
    this.#redactors.set(redactor, known.set(key, extended));
    return extended;
  }

  /** The redaction rules in force. Runs that start together share one reading of them. */
  rules() {
    return (this.#current ??= loadRedactor(this.ledger).finally(() => (this.#current = undefined)));
  }

  /** It throws when the machine is at fault. A refusal would have the workflow's causes acknowledged and dropped. */
  async #admitAll(snapshot: Snapshot) {
    const allowed: Workflow[] = [];
    const refusals: Refusal[] = [];
    await readPolicy(this.ledger);
    for (const id of [...(await snapshot.list('workflows')).keys()].sort()) {
      try {
        const loaded = await workflowAt(snapshot, id);
        if (!loaded) continue;
        const workflow = requireValid(loaded);
        await this.requireAllowed(workflow, snapshot);
        allowed.push(workflow);
      } catch (error) {
        if (isPassingFault(error)) throw error;
        refusals.push({ workflow: id, message: describeError(error) });
      }
    }
    this.refusals = refusals;
    return allowed;
  }
}
