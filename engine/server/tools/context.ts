import { bindQueries } from '../../../store/queries/bound.js';
import type { Html, ToolContext } from '../../../store/queries/tool-module.js';
import { OWNER } from '../../../store/records/access/policy.js';
import type { Tool } from '../../../store/records/tools/manifest.js';
import type { RequestContext } from '../http/request-context.js';
import { tabPage } from '../pages/tabs.js';

class Markup implements Html {
  constructor(readonly markup: string) {}
}

function escaped(value: unknown): string {
  if (value instanceof Markup) return value.markup;
  if (Array.isArray(value)) return value.map(escaped).join('');
  if (value === undefined || value === null || value === false) return '';
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return text.replace(/[&<>"'`=]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

export function toolContext(
  context: RequestContext,
  { key, name, description }: Tool,
  config: ToolContext['config'],
): ToolContext {
  const { request, response, services, user = OWNER } = context;
  return {
    tool: { key, name, description },
    base: `/tools/${key}`,
    user: structuredClone(user),
    params: { ...request.params } as ToolContext['params'],
    query: new URL(request.originalUrl, context.origin).searchParams,
    body: request.body,
    config,
    ledger: bindQueries(services.ledger),
    formToken: context.formToken,
    html: (strings, ...values) => new Markup(String.raw({ raw: strings }, ...values.map(escaped))),
    page(body, status) {
      const markup = escaped(body);
      // An update would undo what the tool's own script has drawn, and would not run it again.
      const isFixed = /<script/i.test(markup) || undefined;
      return tabPage(
        context,
        'Tools',
        { heading: { title: name, lede: description }, blocks: [{ markup }], isFixed },
        status,
      );
    },
    json: (value, status = 200) => void response.status(status).json(value),
    redirect: (url) => context.redirect(url),
    fail: (status, message) => context.refuse(status, 'tool-failed', message, `Go back to ${name}.`),
  };
}
