import { type Advice, columns } from '../../../site/models/elements.js';
import type { ServedBlock } from '../../../site/models/views.js';
import { usageError } from '../../../store/base/errors.js';
import { OWNER } from '../../../store/records/access/policy.js';
import { createToken, isoOrNull, listTokens } from '../access/tokens.js';
import type { RequestContext } from '../http/request-context.js';
import type { Route } from '../http/routes.js';
import { ASKS_FIRST, done, formRoute, isAsking, revokeQuestion } from './forms.js';
import { REFRESH_MS, tabPage } from './tabs.js';

const OPEN: Advice = {
  title: 'This site is open to this machine',
  text: 'It has no users, so it asks for no login. MCP clients still need a token, or your consent.',
  commands: ['daybook token create NAME', 'daybook user add NAME'],
  tone: 'neutral',
};

async function accountPage(context: RequestContext, outcome?: Advice) {
  const { user = OWNER, credential, services } = context;
  const { accounts, site } = services;
  const { clock } = await site.open();
  const revoke = (id: string) =>
    context.form({ action: '/account/revoke', hidden: { id, ...ASKS_FIRST }, buttons: [{ text: 'Revoke' }] });
  const tokens: ServedBlock = {
    title: 'Personal access tokens',
    text: `For an MCP client at ${context.origin}/mcp, or a script. Send one as “Authorization: Bearer TOKEN”.`,
    grid: {
      caption: 'Tokens',
      cards: true,
      columns: columns('Name*', 'Made', 'Last used', 'Expires', '>Action'),
      rows: listTokens(accounts, user.id).map(
        ({ id, name, masked, created_at, last_used_at, expires_at }) => ({
          cells: [
            { text: name, note: masked },
            clock.full(created_at),
            clock.full(last_used_at) || 'Not used',
            clock.full(expires_at) || 'No end',
          ],
          form: revoke(id),
        }),
      ),
    },
    form: context.form({
      action: '/account/tokens',
      fields: [
        { name: 'name', label: 'Name', required: true },
        { name: 'days', label: 'Days that it lasts', type: 'number', hint: 'Leave it empty for no end.' },
      ],
      buttons: [{ text: 'Make a token', primary: true }],
    }),
  };
  const rows = accounts.credentials.list('refresh', user.id).map(({ name, chain, created_at }) => ({
    cells: [name, clock.full(isoOrNull(created_at))],
    form: revoke(chain),
  }));
  const programs: ServedBlock = {
    title: 'Connected programs',
    text: rows.length
      ? undefined
      : `None yet. Give an MCP client the address ${context.origin}/mcp, and it will ask for your consent.`,
    grid: {
      caption: 'Connected programs',
      cards: true,
      columns: columns('Program*', 'Last renewed', '>Action'),
      rows,
    },
  };
  const facts = [
    { label: 'User', text: user.id },
    { label: 'Role', text: user.role },
    { label: 'Tags', text: user.tags.join(', ') || 'None' },
  ];
  const hasPassword = accounts.passwords.stateOf(user.id) !== 'none';
  const own: ServedBlock[] = [
    {
      facts: [
        ...facts,
        ...(hasPassword
          ? [{ label: 'Password', text: 'Change it', to: 'account/password?next=/account/' }]
          : []),
      ],
    },
    { form: context.form({ action: '/logout', buttons: [{ text: 'Log out' }] }) },
    tokens,
  ];
  await tabPage(context, 'Account', {
    heading: { title: user.name ?? user.id },
    address: '/account/',
    refreshMs: REFRESH_MS,
    outcome,
    advice: credential ? [] : [OPEN],
    blocks: [...(credential ? own : []), programs],
  });
}

function makeToken(context: RequestContext) {
  const days = context.field('days').trim() ? Number(context.field('days')) : undefined;
  const { token, name } = createToken(
    context.services.accounts,
    context.user?.id ?? '',
    context.field('name'),
    days,
  );
  return done(`Made the token “${name}”`, 'Copy it now. It is not shown again.', token);
}

function revokeOwn(context: RequestContext) {
  const { credentials } = context.services.accounts;
  const id = context.user?.id ?? '';
  const own = [
    ...(context.credential ? credentials.list('pat', id) : []),
    ...credentials.list('refresh', id),
  ];
  const found = own.find(({ chain }) => chain === context.field('id'));
  if (!found) throw usageError('That is revoked already.', 'Nothing was changed.');
  if (isAsking(context)) return revokeQuestion(context, found.name, '/account/');
  credentials.revoke(found.chain);
  return done(`Revoked “${found.name}”`);
}

export const accountRoutes: Route[] = [
  { method: 'get', path: '/account/', needs: 'user', handle: (context) => accountPage(context) },
  { path: '/account/tokens', needs: 'member', ...formRoute(makeToken, accountPage) },
  { path: '/account/revoke', needs: 'user', ...formRoute(revokeOwn, accountPage) },
];
