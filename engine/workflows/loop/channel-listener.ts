// Turns channels' events into runs, and keeps the connections that bring them.
import { setTimeout as sleep } from 'node:timers/promises';
import { describeError, isPassingFault } from '../../../store/base/errors.js';
import { type Instance, instanceIds, readInstance } from '../../../store/records/connectors/instance.js';
import type { TriggerEvent } from '../../../store/records/runs/format.js';
import { findRunFolder, readRunState } from '../../../store/records/runs/read.js';
import type { TriggerOf } from '../../../store/records/workflows/schema/triggers.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import { shownText } from '../../../store/transcripts/values.js';
import type { WebhookRequest } from '../../base/webhook-request.js';
import type { Channel, ChannelEvent } from '../connectors/channel.js';
import { connect, moduleOf, withoutCredentials } from '../connectors/connect.js';
import type { Connection } from '../connectors/module.js';
import { runIdOf } from '../runner/start.js';
import { hears, matchesEvent } from '../triggers/channel.js';
import { type Match, startMatched } from './deliver.js';
import type { Engine } from './engine.js';

const KEPT_KEYS = 1024;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 60_000;

interface OpenChannel {
  id: string;
  channel: Channel;
  connection: Connection;
}

export class ChannelListener {
  /** By the instance's file, so that an edit connects anew. */
  readonly #listening = new Map<string, AbortController>();
  /** When each run's event last came again, oldest first. */
  readonly #repeats = new Map<string, number>();

  constructor(
    private readonly engine: Engine,
    private readonly warn: (message: string) => void,
  ) {}

  /** Connects to the channels that workflows wait for, and leaves the others. */
  async follow() {
    const wanted = new Map<string, Instance>();
    const failures: unknown[] = [];
    for (const { definition, named } of await this.#workflows()) {
      const ids = definition.triggers.flatMap((trigger) =>
        trigger.type !== 'channel' ? [] : trigger.channel === '*' ? instanceIds(named) : [trigger.channel],
      );
      for (const id of ids) {
        const instance = await readInstance(named, id).catch((error) => void failures.push(error));
        if (instance && !instance.disabled) wanted.set(`${id}\n${instance.source}`, instance);
      }
    }
    this.stop((key) => !wanted.has(key));
    for (const [key, instance] of wanted) {
      if (this.#listening.has(key)) continue;
      const controller = new AbortController();
      this.#listening.set(key, controller);
      void this.#keepListening(instance, controller.signal);
    }
    if (failures.length) throw failures[0];
  }

  stop(which: (key: string) => boolean = () => true) {
    for (const [key, controller] of this.#listening)
      if (which(key) && this.#listening.delete(key)) controller.abort();
  }

  /** Takes a webhook of a channel's service. Undefined unless a workflow waits for that channel, and it is signed. */
  async receive(id: string, request: Pick<WebhookRequest, 'headers' | 'body'>) {
    const workflow = (await this.#workflows()).find(
      ({ definition, named }) => definition.triggers.some(hears(id)) && instanceIds(named).includes(id),
    );
    const opened =
      workflow &&
      (await this.#open(await readInstance(workflow.named, id), AbortSignal.timeout(LONGEST_PAUSE_MS)));
    const received = opened?.channel.receive(opened.connection, request);
    return (
      opened && received && { reply: received.reply ?? '', isTaken: await this.#hear(opened, received.event) }
    );
  }

  #workflows = async () =>
    (await this.engine.holder.services.runnable()).filter(({ definition }) => definition.enabled);

  async #open(instance: Instance, signal: AbortSignal): Promise<OpenChannel | undefined> {
    const { channel } = await moduleOf(instance);
    return (
      channel && {
        id: instance.id,
        channel,
        connection: await connect(this.engine.holder.ledger, instance, signal),
      }
    );
  }

  async #keepListening(instance: Instance, signal: AbortSignal) {
    let pause = FIRST_PAUSE_MS;
    let warned = '';
    while (!signal.aborted) {
      const began = Date.now();
      let opened: OpenChannel | undefined;
      try {
        const own = (opened = await this.#open(instance, AbortSignal.any([signal])));
        if (!own?.channel.listens(own.connection.secrets)) return;
        await own.channel.listen(own.connection, (event) => this.#hear(own, event));
      } catch (error) {
        const problem = opened
          ? withoutCredentials(describeError(error), opened.connection)
          : describeError(error);
        if (!signal.aborted && problem !== warned)
          this.warn(`Cannot listen to ${instance.id}. ${(warned = problem)}`);
      }
      pause = Date.now() - began > LONGEST_PAUSE_MS ? FIRST_PAUSE_MS : Math.min(pause * 2, LONGEST_PAUSE_MS);
      await sleep(pause, undefined, { signal }).catch(() => undefined);
    }
  }

  async #hear(opened: OpenChannel, heard: ChannelEvent | undefined) {
    if (!heard) return true;
    if (this.engine.isStopping) return false;
    const { subtype, thread, payload: given } = heard;
    const conversation =
      thread === undefined
        ? undefined
        : [opened.id, shownText(given.channel_id), thread].filter(Boolean).join('_');
    const event = {
      type: 'channel',
      subtype,
      channel: opened.id,
      at: new Date().toISOString(),
      payload: JSON.parse(JSON.stringify({ ...given, conversation })) as typeof given,
    };
    const matched: Match[] = [];
    const faults: unknown[] = [];
    for (const workflow of await this.#workflows()) {
      try {
        const trigger = await this.#triggerFor(workflow, opened, heard);
        if (!trigger) continue;
        const key = heard.key && (await this.#keyFor(workflow, event, `${opened.id} ${heard.key}`));
        matched.push({ workflow, cause: { trigger, event, key }, comesOnce: heard.comesOnce });
      } catch (error) {
        faults.push(error);
      }
    }
    const isTaken = (await startMatched(this.engine, matched)) !== undefined;
    // The event is not acknowledged, so that it comes again. Its key keeps these runs from starting twice.
    if (faults.length) throw faults[0];
    return isTaken;
  }

  async #triggerFor({ definition }: Workflow, opened: OpenChannel, heard: ChannelEvent) {
    for (const trigger of definition.triggers.filter(hears(opened.id))) {
      if (!matchesEvent(trigger, opened.id, heard)) continue;
      if (await this.#isWhitelisted(opened, trigger, shownText(heard.payload.user))) return trigger;
    }
  }

  /** It throws when the service cannot say for now. */
  async #isWhitelisted(
    { id, channel, connection }: OpenChannel,
    { whitelist: { users, groups, ips } }: TriggerOf<'channel'>,
    user: string,
  ) {
    if (users.length + groups.length + ips.length === 0 || users.includes(user)) return true;
    const faults: unknown[] = [];
    const asked = groups.map((group) =>
      channel.isInGroup(connection, user, group).catch((error) => {
        if (isPassingFault(error)) faults.push(error);
        this.warn(`Cannot tell who is in the group ${group} of ${id}. ${describeError(error)}`);
      }),
    );
    if ((await Promise.all(asked)).some(Boolean)) return true;
    if (faults.length) throw faults[0];
    return false;
  }

  /** The key of the run that this event has, unless it has not been seen for `dedup_ttl_sec`. */
  async #keyFor(workflow: Workflow, event: TriggerEvent, own: string) {
    const { journal, ledger } = this.engine.holder;
    const seconds =
      workflow.definition.triggers.find((trigger) => trigger.type === 'channel')?.dedup_ttl_sec ?? 0;
    const head = await ledger.head();
    for (let round = 0; ; round++) {
      const key = `${own} ${round}`;
      const id = runIdOf(workflow, { event, key });
      const folder = await findRunFolder(head, workflow.id, id);
      // A record that is damaged still shows that the event has had its run.
      const stored = folder ? await readRunState(head, folder).catch(() => undefined) : undefined;
      const earlier = journal.get(id)?.state ?? stored;
      if (!earlier) return key;
      if (Date.now() - (this.#repeats.get(id) ?? Date.parse(earlier.queued_at)) > seconds * 1000) continue;
      this.#repeats.delete(id);
      this.#repeats.set(id, Date.now());
      for (const oldest of [...this.#repeats.keys()].slice(0, -KEPT_KEYS)) this.#repeats.delete(oldest);
      return key;
    }
  }
}
