// /tools/: the list of tool modules, and the way to each.
import { join } from 'node:path';
import express, { type NextFunction, Router } from 'express';
import { brief, columns } from '../../../site/models/elements.js';
import type { Snapshot } from '../../../store/git/snapshot.js';
import { OWNER, passes } from '../../../store/records/access/policy.js';
import { readSecret } from '../../../store/records/secrets/read.js';
import { readTools, type Tool } from '../../../store/records/tools/manifest.js';
import { failure, type Services, RequestContext } from '../http/request-context.js';
import { admit, bodyParsers, nameEndpoint, refuseForgery, type Route } from '../http/routes.js';
import { tabPage } from '../pages/tabs.js';
import { toolContext } from './context.js';
import type { LoadedTool } from './load.js';

/** Undefined unless the server runs tools' code. */
type Loaded = ReadonlyMap<string, LoadedTool> | undefined;

async function visibleTools({ services: { ledger, accounts }, user = OWNER }: RequestContext) {
  const snapshot = await ledger.head();
  const policy = await accounts.policy();
  const { tools, problems } = await readTools(snapshot);
  const isVisible = (tool: Tool) => {
    const { visibility, tags = [], disabled } = { ...tool, ...policy.tools.get(tool.key) };
    return passes(
      user,
      visibility === 'public' ? { disabled } : { disabled, tags, admin_only: tags.length === 0 },
    );
  };
  return { snapshot, tools: tools.filter(isVisible), problems };
}

async function configOf(snapshot: Snapshot, { config: settings }: Tool) {
  const config: Record<string, string> = {};
  for (const [name, { value, secret_ref }] of Object.entries(settings))
    config[name] = (secret_ref ? await readSecret(snapshot, secret_ref).catch(() => undefined) : value) ?? '';
  return {
    config,
    missing: Object.entries(settings).filter(([name, { required }]) => required && !config[name]),
  };
}

async function listPage(context: RequestContext, loaded: Loaded) {
  const { snapshot, tools, problems } = await visibleTools(context);
  const rowOf = async (tool: Tool) => {
    const { key, icon, name, description, category, external_url } = tool;
    const obstacle = !loaded?.has(key)
      ? 'Not running'
      : (await configOf(snapshot, tool)).missing.length > 0 && 'Setup required';
    const state = obstacle
      ? { text: obstacle, tone: 'waiting' as const }
      : { text: 'Ready', tone: 'passed' as const };
    const title = { text: brief([icon, name].join(' ')), note: brief(description, 200), to: `tools/${key}` };
    return {
      cells: [title, brief(category), external_url ? `Link to ${new URL(external_url).host}` : state],
    };
  };
  const rows = await Promise.all(tools.toSorted((a, b) => a.category.localeCompare(b.category)).map(rowOf));
  await tabPage(context, 'Tools', {
    heading: { title: 'Tools' },
    advice: [
      ...(context.user?.role === 'admin' ? problems.map(({ message, fix }) => failure(message, fix)) : []),
      ...(rows.length
        ? []
        : [
            {
              title: 'There are no tools for you',
              text: 'A folder that is committed under tools/ adds one.',
            },
          ]),
    ],
    blocks: [
      { grid: { caption: 'Tools', cards: true, columns: columns('Tool*', 'Category', 'State'), rows } },
    ],
  });
}

export const toolListRoute = (loaded: Loaded): Route => ({
  method: 'get',
  path: '/tools/',
  needs: 'user',
  handle: (context) => listPage(context, loaded),
});

interface ToolRequest {
  context: RequestContext;
  tool: Tool;
  config: Record<string, string>;
}

function routerOf({ dir, routes }: LoadedTool) {
  const router = Router().use(
    '/static',
    express.static(join(dir, 'static'), { index: false, redirect: false, cacheControl: false }),
  );
  for (const { method, path, handler } of routes) {
    router[method](path, ...bodyParsers, async (_request, response) => {
      const { context, tool, config } = response.locals.entered as ToolRequest;
      if (context.isForged) return refuseForgery(context);
      await handler(toolContext(context, tool, config));
      if (!response.headersSent)
        throw new Error(
          `The tool "${tool.key}" gave no answer for ${path}. A handler must return or await it.`,
        );
    });
  }
  return router;
}

export function toolRoutes(services: Services, loaded: Loaded) {
  const routers = new Map([...(loaded ?? [])].map(([key, tool]) => [key, routerOf(tool)]));

  async function enter(context: RequestContext, next: NextFunction) {
    const { request, response } = context;
    const { snapshot, tools } = await visibleTools(context);
    const tool = tools.find(({ key }) => key === request.params.key);
    const notFound = () =>
      context.refuse(404, 'not-found', 'There is no such page for you.', 'See the tools at /tools/.');
    if (!tool) return notFound();
    response.locals.endpoint = `/tools/${tool.key}`;
    if (tool.external_url) return context.redirect(tool.external_url);
    const router = routers.get(tool.key);
    if (!router)
      return context.refuse(
        503,
        'tool-not-running',
        `${tool.name} is not running.`,
        'Its code runs once the server is started with --tools.',
      );
    const { config, missing } = await configOf(snapshot, tool);
    const advice = missing.map(([name, { description, secret_ref }]) => ({
      title: `Setup required: ${name}`,
      text: `${description} ${secret_ref ? 'It is a secret.' : `Give it a value in ${tool.folder}/tool.yaml, and commit that.`}`,
      commands: secret_ref ? [`daybook secret set ${secret_ref}`] : [],
      tone: 'waiting' as const,
    }));
    if (advice.length) return tabPage(context, 'Tools', { heading: { title: tool.name }, advice }, 503);
    response.locals.entered = { context, tool, config } satisfies ToolRequest;
    router(request, response, (error) => (error ? next(error) : void notFound().catch(next)));
  }

  return Router().use('/tools/:key', nameEndpoint('/tools/:key'), async (request, response, next) => {
    const context = new RequestContext(services, request, response);
    if (await admit(context, 'user', { tokensMayWrite: true })) await enter(context, next);
  });
}
