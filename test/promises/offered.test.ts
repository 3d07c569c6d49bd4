// offered.txt lists what programs may rely on. Lines are added by `npm run generate`, and never removed.
import { expect, test } from 'vitest';
import { pageRoutes } from '../../engine/server/server.js';
import { packagePath } from '../../store/base/package.js';
import * as library from '../../store/library.js';
import { overStdio } from '../support/mcp.js';
import { serve, Visitor } from '../support/server.js';
import { linesOf } from '../support/workflows.js';
import { World } from '../support/world.js';
import { cloneFormat1 } from './answers.js';
import { allCommands } from './command-tree.js';

const LIST = packagePath('test/promises/offered.txt');

const withChoices = (line, choices = []) => [line, ...choices.map((choice) => `${line} ${choice}`)];

const commands = async () =>
  (await allCommands()).flatMap(({ name, command }) => [
    `command ${name}`,
    ...command.registeredArguments.flatMap(({ argChoices }, at) =>
      withChoices(`argument ${name} ${at + 1}`, argChoices),
    ),
    ...command.options.flatMap(({ short, long, argChoices }) =>
      [long, short].flatMap((flag) => (flag ? withChoices(`flag ${name} ${flag}`, argChoices) : [])),
    ),
  ]);

const withInputs = (line, { properties = {} }) => withChoices(line, Object.keys(properties));

async function overMcp(w) {
  const client = await overStdio(w);
  w.onClose(() => client.close());
  const lines = (await client.listTools()).tools.flatMap(({ name, inputSchema }) =>
    withInputs(`tool ${name}`, inputSchema),
  );
  for (const { operation: name } of (await client.call('daybook_list')).operations) {
    const found = (await client.call('daybook_search', { query: name })).operations;
    lines.push(
      ...withInputs(`operation ${name}`, found.find((each) => each.operation === name).input_schema),
    );
  }
  return lines;
}

const OTHER_ROUTES = [
  ...['/healthz', '/mcp', '/authorize', '/tools/standup'].map((path) => `GET ${path}`),
  ...['/token', '/register', '/revoke', '/hooks/any'].map((path) => `POST ${path}`),
  ...['authorization-server', 'protected-resource'].map((name) => `GET /.well-known/oauth-${name}`),
  ...['', 'sessions/', 'costs/', 'runs/', 'workflows/greet/', 'tables/parts/'].map((path) => `GET /${path}`),
];

async function routes(w) {
  const visitor = new Visitor((await serve(w, ['--engine'])).url, {
    authorization: `Bearer ${w.json(['token', 'create', 'test', '--user', 'ada']).token}`,
  });
  const isServed = async (route) => (await visitor.send(...route.split(' '))).status !== 404;
  expect(await isServed('GET /no/such/route')).toBe(false);
  const lines = pageRoutes({}).map(({ method, path }) => `${method.toUpperCase()} ${path}`);
  for (const route of OTHER_ROUTES) if (await isServed(route)) lines.push(route);
  return lines.map((route) => `route ${route}`);
}

async function exported(w) {
  const ledger = await library.openLedger(w.ledger);
  ledger.close();
  return [...Object.keys(library), ...Object.keys(ledger).map((name) => `ledger.${name}`)].map(
    (name) => `export ${name}`,
  );
}

test('no command, flag, route, MCP tool or export is ever withdrawn', async () => {
  const w = cloneFormat1(new World());
  const offered = new Set([
    ...(await commands()),
    ...(await overMcp(w)),
    ...(await routes(w)),
    ...(await exported(w)),
  ]);
  expect(linesOf(LIST).filter((line) => !offered.has(line))).toEqual([]);
  await expect(`${[...offered].sort().join('\n')}\n`).toMatchFileSnapshot(LIST);
});
