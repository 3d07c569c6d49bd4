import type { ModuleName } from '../../store/connectors/instance.js';
import type { JsonObject } from '../../store/json.js';
import type { Connection } from '../connectors/module.js';
import type { Delivery } from '../triggers/webhook.js';

export interface ChannelEvent {
  subtype: string;
  /** The same for every delivery of one event. */
  key: string | undefined;
  /** With the payload's `channel_id`, it names a conversation. */
  thread?: string;
  payload: JsonObject;
}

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
    request: Pick<Delivery, 'headers' | 'body'>,
  ): { event?: ChannelEvent; reply?: string } | undefined;
  isInGroup(connection: Connection<Name>, user: string, group: string): Promise<boolean>;
}
