import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/** A hosted service on loopback. `answer` gets `{ method, path, query, headers, body }`, and gives `{ status, headers, json }`. */
export async function startService(answer, port = 0) {
  const requests = [];
  const server = createServer(async (incoming, response) => {
    const [{ pathname: path, searchParams }, sent] = [
      new URL(incoming.url, 'http://localhost'),
      await text(incoming),
    ];
    const body = sent.startsWith('{') ? JSON.parse(sent) : Object.fromEntries(new URLSearchParams(sent));
    const request = {
      method: incoming.method,
      path,
      query: Object.fromEntries(searchParams),
      headers: incoming.headers,
      body,
    };
    requests.push(request);
    const { status = 200, headers = {}, json = {} } = await answer(request);
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(json));
  }).listen(port, '127.0.0.1');
  await once(server, 'listening');
  return {
    server,
    requests,
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => server.close().closeAllConnections(),
  };
}
