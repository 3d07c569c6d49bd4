import type { Json, JsonObject } from '../../../store/base/json.js';
import { MAX_OUTPUT_LEVELS } from '../../../store/base/limits.js';
import { withinLevels } from '../../../store/base/nesting.js';
import type { ModuleName } from '../../../store/records/connectors/instance.js';
import { objectOf } from '../../../store/transcripts/values.js';
import type { WebhookRequest } from '../../base/webhook-request.js';
import type { Connection } from './module.js';

export interface ChannelEvent {
  subtype: string;
  /** The same for every delivery of one event. */
  key: string | undefined;
  /** Whether the service never sends it again, to this engine or another. Its run then waits for no remote. */
  comesOnce?: boolean;
  /** With the payload's `channel_id`, it names a conversation. */
  thread?: string;
  payload: JsonObject;
}

/** What a service sent, cut to a depth that is safe to read. If its payload still passes the limit, its run fails. */
export const bodyOf = (sent: Json | undefined) => objectOf(withinLevels(sent, MAX_OUTPUT_LEVELS));

/** Resolves once the event's runs would survive a crash. False: it was not taken, and should come again. */
export type Hear = (event: ChannelEvent | undefined) => Promise<boolean>;

/** What a module adds so that its messages start runs. */
export interface Channel<Name extends ModuleName = ModuleName> {
  /** Whether these credentials are for a connection of the engine's own, and not for webhooks. */
  listens(secrets: Connection['secrets']): boolean;
  /** Lasts until the connection is lost, or its signal aborts. */
  listen(connection: Connection<Name>, hear: Hear): Promise<void>;
  /** Undefined unless the request is the service's own. */
  receive(
    connection: Connection<Name>,
    request: Pick<WebhookRequest, 'headers' | 'body'>,
  ): { event?: ChannelEvent; reply?: string } | undefined;
  isInGroup(connection: Connection<Name>, user: string, group: string): Promise<boolean>;
}
