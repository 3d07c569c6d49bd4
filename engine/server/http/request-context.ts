import { hash, randomBytes } from 'node:crypto';
import { STATUS_CODES } from 'node:http';
import { parse } from 'cookie';
import type { Request, Response } from 'express';
import type { Advice, Field, Form } from '../../../site/models/elements.js';
import type { ServedProps } from '../../../site/models/views.js';
import type { SiteOnRequest } from '../../../site/on-request/site.js';
import type { Updates } from '../../../site/page.js';
import type { Version } from '../../../site/paths.js';
import { isObject } from '../../../store/base/json.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { OWNER, type User } from '../../../store/records/access/policy.js';
import { isSameSecret } from '../../base/same-secret.js';
import type { AccessLog } from '../access/access-log.js';
import type { Accounts } from '../access/accounts.js';
import type { Credential } from '../access/credentials.js';
import type { Fetcher } from '../site/fetcher.js';
import type { SearchIndex } from '../site/search-index.js';
import type { Address } from './address.js';
import { type FormAnswers, withoutAnswer } from './form-answers.js';
import type { Metrics } from './metrics.js';

export interface Services {
  ledger: Ledger;
  /** Keeps apart the cookies of several servers on one host. */
  id: string;
  address: Address;
  accounts: Accounts;
  accessLog: AccessLog;
  metrics: Metrics;
  formAnswers: FormAnswers;
  site: SiteOnRequest;
  search: SearchIndex;
  fetcher: Fetcher | undefined;
  warn: (message: string) => void;
}

export interface ServedPage extends ServedProps, Updates {
  /** Without the site's links and search. */
  bare?: boolean;
}

type Cookie = 'session' | 'form' | `sso-${string}`;

export const failure = (title: string, text: string): Advice => ({ title, text, tone: 'failed' });

/** One request, with who made it. */
export class RequestContext {
  user: User | undefined;
  /** Undefined for the local owner of an open site. */
  credential: Credential | undefined;
  /** Whether the form that was sent is shown again with what was typed in it. */
  keepsInput = false;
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

  /** Tells one browser from another, whether or not its login still holds. */
  get owner() {
    return this.cookie('session') ?? this.cookie('form');
  }

  /** `given` as a path with its query and fragment, if it is an address on this server. */
  ownAddress(given: string) {
    const url = given && URL.canParse(given, this.origin) && new URL(given, this.origin);
    const isOwn = url && url.origin === new URL(this.origin).origin && !url.pathname.startsWith('//');
    return isOwn ? url.pathname + url.search + url.hash : undefined;
  }

  /** The page that the request's form was on. */
  get formAddress() {
    const address = this.ownAddress(this.request.get('Referer') ?? '');
    return address && withoutAnswer(address);
  }

  get isReading() {
    return ['GET', 'HEAD'].includes(this.request.method);
  }

  /** Comes from a cookie that no other site can read. */
  get formToken() {
    this.#formSeed ??= (this.credential && this.cookie('session')) ?? this.cookie('form');
    if (!this.#formSeed) this.setCookie('form', (this.#formSeed = randomBytes(20).toString('hex')));
    return hash('sha256', `form ${this.#formSeed}`);
  }

  get isForged() {
    if (this.isReading || this.credential?.kind === 'pat') return false;
    const given = this.field('form_token') || (this.request.get('Daybook-Form-Token') ?? '');
    return !isSameSecret(given, this.formToken);
  }

  form({ hidden, fields, ...form }: Omit<Form, 'hidden'> & Partial<Form>): Form {
    const isRefused = this.keepsInput && form.action === this.request.path && fields !== undefined;
    const asSent = (field: Field) =>
      field.type === 'password' ? field : { ...field, value: this.field(field.name) };
    return {
      ...form,
      isRefused,
      fields: isRefused ? fields.map(asSent) : fields,
      hidden: { ...hidden, form_token: this.formToken },
    };
  }

  /** A browser that has sent a form is redirected to the page, so that reloading it never sends the form again. */
  async page(page: ServedPage, status = 200) {
    const { owner, request, services } = this;
    if (this.isReading || !this.wantsPage || !owner) return this.pageAtOnce(page, status);
    const html = await this.#render(page, status);
    const { endpoint, problem } = this.response.locals as Record<string, string | undefined>;
    const answer = { owner, status, html, isShownOnce: page.address !== undefined, endpoint, problem };
    this.redirect(services.formAnswers.keep(page.address ?? request.originalUrl, answer));
  }

  async pageAtOnce(page: ServedPage, status = 200) {
    this.response
      .status(status)
      .type('html')
      .send(await this.#render(page, status));
  }

  #render({ bare, refreshMs, address, isFixed, ...props }: ServedPage, status: number) {
    const { title } = props.heading;
    const locals = this.response.locals as { version?: Version; problem?: string };
    if (status >= 400) locals.problem = (props.outcome ?? props.advice?.[0])?.title ?? title;
    const updates = this.isReading
      ? { refreshMs, isFixed }
      : { refreshMs, address, isFixed: isFixed ?? !address };
    return this.services.site.render(
      'account/',
      { view: 'Served', title, props, updates },
      {
        version: locals.version,
        bare: bare ?? (!this.user || this.mustChangePassword),
      },
    );
  }

  /** A page for a browser, and the command line's error document for any other client. */
  async refuse(status: number, code: string, message: string, fix: string) {
    if (this.wantsPage) {
      const title = STATUS_CODES[status] ?? 'Error';
      const address = this.isReading ? undefined : this.formAddress;
      const link = address ? { text: 'Go back to the form', to: address.slice(1) } : undefined;
      return this.page(
        { heading: { title }, advice: [{ ...failure(message, fix), link }], address, isFixed: true },
        status,
      );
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
