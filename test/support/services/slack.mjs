import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocketServer } from 'ws';
import { startService } from './service.mjs';

export const SLACK_ENV = { DAYBOOK_SECRET_BOT: 'bot-made-up', DAYBOOK_SECRET_APP: 'app-made-up' };

export const messageEvent = (event_id, fields) => ({
  type: 'event_callback',
  event_id,
  event: { type: 'message', user: 'U1', channel: 'C1', ts: '1.000100', text: 'Hello', ...fields },
});

export async function until(check) {
  for (let tries = 0; !check(); tries++) {
    if (tries > 1200) throw new Error(`It never came true: ${check}`);
    await sleep(50);
  }
}

/** Slack's Web API and Socket Mode. `methods` replaces the answers of some. */
export async function startSlack(methods = {}, port = 0) {
  const service = await startService(({ path, headers, body }) => {
    const method = path.slice(1);
    const token =
      method === 'apps.connections.open' ? SLACK_ENV.DAYBOOK_SECRET_APP : SLACK_ENV.DAYBOOK_SECRET_BOT;
    if (headers.authorization !== `Bearer ${token}`) return { json: { ok: false, error: 'invalid_auth' } };
    return (
      methods[method]?.(body) ?? {
        json: { ok: true, url: service.url.replace('http', 'ws'), ts: '2.000200', channel: body.channel },
      }
    );
  }, port);
  const sockets = new WebSocketServer({ server: service.server });
  sockets.on('connection', (socket) => socket.send(JSON.stringify({ type: 'hello' })));
  return {
    ...service,
    calls: (method) => service.requests.filter(({ path }) => path === `/${method}`).map(({ body }) => body),
    /** Resolves with the acknowledgement. */
    async send(payload) {
      await until(() => sockets.clients.size > 0);
      const [socket] = sockets.clients;
      socket.send(JSON.stringify({ type: 'events_api', envelope_id: payload.event_id, payload }));
      return JSON.parse((await once(socket, 'message'))[0]);
    },
    async refresh() {
      const [socket] = sockets.clients;
      socket.send(JSON.stringify({ type: 'disconnect', reason: 'refresh_requested' }));
      await once(socket, 'close');
    },
    close: () => (sockets.clients.forEach((socket) => socket.terminate()), service.close()),
  };
}
