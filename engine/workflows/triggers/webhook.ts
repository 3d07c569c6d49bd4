import { createHmac } from 'node:crypto';
import { BlockList, isIP } from 'node:net';
import { unescape } from 'node:querystring';
import { type JsonObject, tryParseJson } from '../../../store/base/json.js';
import { sniffUnicode } from '../../../store/base/text/decode.js';
import type { Trigger, TriggerOf } from '../../../store/records/workflows/schema/triggers.js';
import { isSameSecret } from '../../base/same-secret.js';
import type { WebhookRequest } from '../../base/webhook-request.js';
import type { Cause } from '../runner/start.js';

type Webhook = TriggerOf<'webhook'>;

const DELIVERY_IDS = [
  'X-Github-Delivery',
  'Idempotency-Key',
  'X-Gitlab-Event-Uuid',
  'Webhook-Id',
  'X-Delivery-Id',
];

const segmentsOf = (path: string) => path.replace(/^\/+|\/+$/g, '').split('/');

export const matches =
  ({ method, path }: WebhookRequest) =>
  (trigger: Trigger): trigger is Webhook => {
    if (trigger.type !== 'webhook' || (trigger.method && trigger.method.toUpperCase() !== method))
      return false;
    const wanted = segmentsOf(trigger.path);
    const given = segmentsOf(path).map(unescape);
    return (
      wanted.length === given.length &&
      wanted.every((part, at) => part === given[at] || /^\{.*\}$/.test(part))
    );
  };

/** A webhook has no user or group, so a list that names only those admits nobody. */
export function isWhitelisted({ whitelist: { users, groups, ips } }: Webhook, { address }: WebhookRequest) {
  if (users.length + groups.length + ips.length === 0) return true;
  const familyOf = (ip: string) => (isIP(ip) === 6 ? 'ipv6' : 'ipv4');
  const listed = new BlockList();
  for (const [ip = '', bits] of ips.map((entry) => entry.trim().split('/'))) {
    // Validation warns of an entry that is no address.
    if (!isIP(ip) || !/^\d+$/.test(bits ?? '0') || Number(bits ?? 0) > (isIP(ip) === 6 ? 128 : 32)) continue;
    if (bits === undefined) listed.addAddress(ip, familyOf(ip));
    else listed.addSubnet(ip, Number(bits), familyOf(ip));
  }
  return listed.check(address, familyOf(address));
}

export function isSigned({ headers, body }: WebhookRequest, secret: string) {
  const signature = createHmac('sha256', secret).update(body).digest('hex');
  const expected = {
    'X-Wick-Sig': signature,
    'X-Hub-Signature-256': `sha256=${signature}`,
    'X-Gitlab-Token': secret,
  };
  return Object.entries(expected).some(([name, value]) => isSameSecret(headers[name], value));
}

export function causeOf(trigger: Webhook, { method, path, headers, query, body }: WebhookRequest): Cause {
  const raw = new TextDecoder(sniffUnicode(body)).decode(body);
  const parsed = parseBody(raw, headers['Content-Type'] ?? '');
  const content = parsed === undefined ? { body_raw: raw } : { body: parsed };
  const payload: JsonObject = { path, method, headers, query: firstValues(query), raw, ...content };
  const key = DELIVERY_IDS.map((name) => headers[name]).find(Boolean);
  return { trigger, key, event: { type: 'webhook', at: new Date().toISOString(), payload } };
}

function parseBody(text: string, contentType: string) {
  if (/^application\/x-www-form-urlencoded/i.test(contentType)) return firstValues(new URLSearchParams(text));
  return /[/+]json\b/i.test(contentType) ? tryParseJson(text) : undefined;
}

const firstValues = (pairs: URLSearchParams) => Object.fromEntries([...pairs].toReversed());
