import { hash, randomBytes } from 'node:crypto';
import { STATUS_CODES } from 'node:http';
import { parse } from 'cookie';
import type { Request, Response } from 'express';
import type { Advice, Form } from '../../../site/models/elements.js';
import { renderServed, type ServedPage } from '../../../site/served.js';
import { isObject } from '../../../store/base/json.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { OWNER, type User } from '../../../store/records/access/policy.js';
import { isSameSecret } from '../../base/same-secret.js';
import type { AccessLog } from '../access/access-log.js';
import type { Accounts } from '../access/accounts.js';
import type { Credential } from '../access/credentials.js';
import type { Address } from './address.js';
import type { Metrics } from './metrics.js';

export interface Services {
  ledger: Ledger;
  /** Keeps apart the cookies of several servers on one host. */
  id: string;
  address: Address;
  accounts: Accounts;
  accessLog: AccessLog;
  metrics: Metrics;
  warn: (message: string) => void;
}

type Cookie = 'session' | 'form' | 'sso';

export const failure = (title: string, text: string): Advice => ({ title, text, tone: 'failed' });

/** One request, with who made it. */
export class RequestContext {
  user: User | undefined;
  /** Undefined for the local owner of an open site. */
  credential: Credential | undefined;
  #formSeed: string | undefined;

  constructor(
    readonly services: Services,
    readonly request: Request,
    readonly response: Response,
  ) {}

  get address() {
    return this.request.ip ?? '';
  }

  /** As people and clients reach the server. */
  get origin() {
    return this.services.address.url?.origin ?? `http://${this.request.headers.host?.toLowerCase()}`;
  }

  async isOpen() {
    const { users, sso } = await this.services.accounts.policy();
    return !this.services.address.isShared && users.size === 0 && !sso;
  }

  /** Finds the user from the kinds of credential that count here. */
  async identify(...kinds: Credential['kind'][]) {
    const { accounts } = this.services;
    const bearer = /^Bearer +(\S+)$/i.exec(this.request.headers.authorization ?? '')?.[1];
    const isOpen = await this.isOpen();
    const found = accounts.credentials.find(bearer ?? this.cookie('session'), ...kinds);
    // On a site without users, anybody on the machine can consent. Such a token stops working once the site needs a
    // login.
    const isLapsed = found?.kind === 'access' && found.user === OWNER.id && !isOpen;
    this.user = found && !isLapsed ? await accounts.admitted(found.user) : undefined;
    this.credential = this.user && found;
    if (this.credential) accounts.credentials.noteUse(this.credential);
    else if (isOpen && !kinds.includes('access')) this.user = OWNER;
  }

  get mustChangePassword() {
    const { user, data } = this.credential ?? {};
    return (
      data?.method === 'password' && this.services.accounts.passwords.stateOf(user ?? '') === 'temporary'
    );
  }

  /** A field of the form, or else of the query. */
  field(name: string) {
    const body: unknown = this.request.body;
    const value = (isObject(body) ? body[name] : undefined) ?? this.request.query[name];
    return typeof value === 'string' ? value : '';
  }

  cookie = (name: Cookie) => parse(this.request.headers.cookie ?? '')[this.#cookieName(name)];

  /** Without a value, it removes the cookie. */
  setCookie(name: Cookie, value?: string, maxAge?: number) {
    const options = { httpOnly: true, sameSite: 'lax', secure: this.origin.startsWith('https:') } as const;
    if (value) this.response.cookie(this.#cookieName(name), value, { ...options, maxAge });
    else this.response.clearCookie(this.#cookieName(name), options);
  }

  /** Comes from a cookie that no other site can read. */
  get formToken() {
    this.#formSeed ??= (this.credential && this.cookie('session')) ?? this.cookie('form');
    if (!this.#formSeed) this.setCookie('form', (this.#formSeed = randomBytes(20).toString('hex')));
    return hash('sha256', `form ${this.#formSeed}`);
  }

  get isForged() {
    if (['GET', 'HEAD'].includes(this.request.method) || this.credential?.kind === 'pat') return false;
    const given = this.field('form_token') || (this.request.get('Daybook-Form-Token') ?? '');
    return !isSameSecret(given, this.formToken);
  }

  form = ({ hidden, ...form }: Omit<Form, 'hidden'> & Partial<Form>): Form => ({
    ...form,
    hidden: { ...hidden, form_token: this.formToken },
  });

  async page(page: ServedPage, status = 200) {
    const [problem] = page.advice ?? [];
    if (status >= 400) this.response.locals.problem = problem?.title ?? page.heading.title;
    const html = await renderServed(this.services.ledger, {
      bare: !this.user || this.mustChangePassword,
      ...page,
    });
    this.response.status(status).type('html').send(html);
  }

  /** A page for a browser, and the command line's error document for any other client. */
  async refuse(status: number, code: string, message: string, fix: string) {
    if (this.wantsPage) {
      const title = STATUS_CODES[status] ?? 'Error';
      return this.page({ heading: { title }, advice: [failure(message, fix)] }, status);
    }
    this.response.locals.problem = message;
    this.response
      .status(status)
      .json({ error: { code, message, retryable: status === 429 || status === 503, fix } });
  }

  get wantsPage() {
    return this.request.headers.accept?.includes('text/html') ?? false;
  }

  redirect(url: string) {
    this.response.redirect(303, url);
  }

  #cookieName = (name: Cookie) =>
    `${this.origin.startsWith('https:') ? '__Host-' : ''}daybook-${name}-${this.services.id}`;
}
