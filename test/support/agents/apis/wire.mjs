import { randomBytes } from 'node:crypto';

export const SIGNATURE = Buffer.from('scripted').toString('base64');

export const newId = (prefix) => prefix + randomBytes(12).toString('hex');

/** Text arrives in two pieces, so that clients have to join a stream. */
export function halves(text) {
  const characters = [...text];
  const middle = characters.length >> 1;
  return [characters.slice(0, middle).join(''), characters.slice(middle).join('')].filter(Boolean);
}

export const textOf = (content) =>
  typeof content === 'string'
    ? content
    : (content ?? []).map((part) => part.text ?? part.encrypted_content ?? '').join('\n');

export function sendJson(response, body, status = 200) {
  response.writeHead(status, { 'content-type': 'application/json' });
  response.end(JSON.stringify(body));
}

/** Begins a stream of server-sent events, and returns the function that sends one. */
export function openEvents(response) {
  response.writeHead(200, { 'content-type': 'text/event-stream', 'request-id': newId('req_') });
  return (event) =>
    response.write(`${event.type ? `event: ${event.type}\n` : ''}data: ${JSON.stringify(event)}\n\n`);
}
