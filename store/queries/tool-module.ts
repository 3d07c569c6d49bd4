// What a tool module's code is given. The package exports these types.
import type { BoundQueries } from './bound.js';

/** Markup that `context.html` made, and so is safe to put in a page. */
export interface Html {
  readonly markup: string;
}

export interface ToolContext {
  tool: { key: string; name: string; description: string };
  /** Such as `/tools/standup`. */
  base: string;
  user: { id: string; name?: string; role: 'admin' | 'user'; tags: string[] };
  /** The values of the route's `:name` parts. */
  params: Record<string, string>;
  query: URLSearchParams;
  /** The fields of a form, or a JSON body. */
  body: unknown;
  /** The settings of tool.yaml. One without a value is empty. */
  config: Record<string, string>;
  /** Every query of the library. */
  ledger: BoundQueries;
  /** A request that changes something must carry this, as the field `form_token` or the header `Daybook-Form-Token`. */
  formToken: string;
  /** Escapes every value but other `Html`, and joins lists. */
  html(strings: TemplateStringsArray, ...values: unknown[]): Html;
  /** Answers with a page in the site's frame, under the tool's name. */
  page(body: Html, status?: number): Promise<void>;
  json(value: unknown, status?: number): void;
  redirect(url: string): void;
  /** Answers with a page that says what went wrong. */
  fail(status: number, message: string): Promise<void>;
}

export type ToolHandler = (context: ToolContext) => unknown;

/** Paths are below the tool's base, and may hold `:name` parts. */
export type ToolRouter = Record<
  'get' | 'post' | 'put' | 'patch' | 'delete',
  (path: string, handler: ToolHandler) => void
>;

/** The default export of a tool's index.mjs. */
export type ToolModule = (router: ToolRouter) => void | Promise<void>;
