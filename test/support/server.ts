import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { Accounts } from '../../engine/server/access/accounts.js';
import { eventually } from './workflows.js';

export const PASSWORD = 'a few unrelated words';

export async function serve(w, flags = [], options = {}) {
  const running = w.start(['serve', '--port', '0', '--json', ...flags], options);
  const answer = await eventually(() => JSON.parse(running.stdout));
  if (answer.error) throw new Error(`serve failed: ${answer.error.message}`);
  return Object.assign(running, answer);
}

/** The accounts of a world's ledger, opened in this process, where users all have `PASSWORD`. */
export async function accountsWith(w, users) {
  process.env.DAYBOOK_HOME = `${w.home}/.daybook`;
  const accounts = new Accounts(await w.open());
  for (const [id, fields] of Object.entries(users)) {
    await accounts.add(id, fields);
    await accounts.setPassword(id, PASSWORD);
  }
  return accounts;
}

/** Keeps cookies and the last form's token, and follows no redirect. Unlike `fetch`, it can set any header. */
export class Visitor {
  cookies = new Map();

  constructor(url, headers = {}) {
    Object.assign(this, { url, headers });
  }

  async send(method, path, { body = undefined, headers = {} } = {}) {
    const cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ');
    const options = { method, agent: false, headers: { cookie, ...this.headers, ...headers } };
    const response = await new Promise((done, fail) =>
      request(new URL(path, this.url), options, done).on('error', fail).end(body),
    );
    for (const line of response.headers['set-cookie'] ?? [])
      this.cookies.set(...line.split(';')[0].split('='));
    const page = await text(response);
    this.formToken = /name="form_token" value="(\w+)"/.exec(page)?.[1] ?? this.formToken;
    return { status: response.statusCode, headers: response.headers, text: page };
  }

  get = (path, headers = {}) => this.send('GET', path, { headers });

  post = (path, fields = {}, headers = {}) =>
    this.send('POST', path, {
      body: new URLSearchParams({ form_token: this.formToken ?? '', ...fields }).toString(),
      headers: { 'content-type': 'application/x-www-form-urlencoded', ...headers },
    });

  async logIn(user, password = PASSWORD) {
    await this.get('/login');
    const answer = await this.post('/login', { user, password });
    if (answer.status === 303) await this.get('/account/password');
    return answer;
  }
}
