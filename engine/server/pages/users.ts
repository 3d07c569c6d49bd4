import { type Advice, columns, type Field } from '../../../site/models/elements.js';
import { ROLES, type User } from '../../../store/records/access/policy.js';
import { listTokens, revokeToken } from '../access/tokens.js';
import type { RequestContext } from '../http/request-context.js';
import type { Route } from '../http/routes.js';
import { formHandler, done, tabPage } from './tabs.js';

const PASSWORDS = { set: 'Has a password', temporary: 'Has yet to choose a password', none: 'No password' };
const SHOWN_ONCE =
  'Give them this passphrase, which is not shown again. They must change it when they log in.';

const fieldsOf = ({ name, role = 'user', tags = [] }: Partial<User>): Field[] => [
  { name: 'name', label: 'Full name', value: name },
  { name: 'role', label: 'Role', value: role, options: ROLES },
  { name: 'tags', label: 'Tags', value: tags.join(', '), hint: 'With commas between them.' },
];

const givenFields = (context: RequestContext) => ({
  name: context.field('name').trim() || undefined,
  role: ROLES.find((role) => role === context.field('role')),
  tags: context
    .field('tags')
    .split(/[,\s]+/)
    .filter(Boolean),
});

async function usersPage(context: RequestContext, outcome?: Advice) {
  const { accounts } = context.services;
  const rows = (await accounts.list()).map(({ id, name, role, tags, approved, password }) => ({
    cells: [
      { text: id, note: name, to: `admin/users/edit?id=${encodeURIComponent(id)}` },
      ...[role, tags.join(', '), PASSWORDS[password]],
      approved
        ? { text: 'Approved', tone: 'passed' as const }
        : { text: 'Not approved', tone: 'waiting' as const },
    ],
    form: context.form({
      action: '/admin/users/edit',
      hidden: { id },
      buttons: [
        approved
          ? { text: 'Suspend', value: 'suspend' }
          : { text: 'Approve', value: 'approve', primary: true },
      ],
    }),
  }));
  const tokens = listTokens(accounts).map(({ id, name, user, masked }) => ({
    cells: [{ text: name, note: masked }, user],
    form: context.form({ action: '/admin/users/revoke', hidden: { id }, buttons: [{ text: 'Revoke' }] }),
  }));
  const form = context.form({
    action: '/admin/users/',
    fields: [{ name: 'id', label: 'User name or email address', required: true }, ...fieldsOf({})],
    buttons: [{ text: 'Add the user', primary: true }],
  });
  const none: Advice = {
    title: 'There are no users',
    text: 'With the first, this site asks for a login.',
    commands: ['daybook user add NAME'],
  };
  await tabPage(context, 'Users', {
    heading: { title: 'Users', lede: 'Each change here is a commit to access.yaml.' },
    advice: outcome ? [outcome] : rows.length ? [] : [none],
    blocks: rows.length
      ? [
          {
            grid: {
              caption: 'Users',
              cards: true,
              columns: columns('User*', 'Role', 'Tags', 'Login', 'State', '>Action'),
              rows,
            },
          },
          { title: 'Add a user', form },
          {
            title: "Everybody's tokens",
            text: tokens.length ? undefined : 'There are none.',
            grid: {
              caption: 'Tokens',
              cards: true,
              columns: columns('Name*', 'User', '>Action'),
              rows: tokens,
            },
          },
        ]
      : [],
  });
}

async function editPage(context: RequestContext) {
  const { id, ...user } = {
    id: context.field('id'),
    ...(await context.services.accounts.policy()).users.get(context.field('id')),
  };
  if (!user.role)
    return context.refuse(404, 'unknown-user', 'There is no such user.', 'They may have been removed.');
  const form = (text: string, value: string, fields?: Field[]) =>
    context.form({
      action: '/admin/users/edit',
      hidden: { id },
      fields,
      buttons: [{ text, value, primary: Boolean(fields) }],
    });
  await tabPage(context, 'Users', {
    heading: { title: id },
    blocks: [
      { form: form('Save', 'save', fieldsOf(user)) },
      {
        title: 'Reset',
        text: 'Ends their logins and tokens, and gives them a new passphrase.',
        form: form('Reset the user', 'reset'),
      },
      {
        title: 'Remove',
        text: 'Their sessions stay in the ledger.',
        form: form('Remove the user', 'remove'),
      },
    ],
  });
}

async function add(context: RequestContext) {
  const { accounts } = context.services;
  const { id } = await accounts.add(context.field('id'), givenFields(context));
  return done(`Added ${id}`, SHOWN_ONCE, await accounts.reset(id));
}

async function edit(context: RequestContext) {
  const { accounts } = context.services;
  const { id } = await accounts.named(context.field('id'));
  const choice = context.field('choice');
  if (choice === 'reset') return done(`Reset ${id}`, SHOWN_ONCE, await accounts.reset(id));
  if (choice === 'remove') return done(`Removed ${await accounts.remove(id)}`);
  const changes: Record<string, Partial<User>> = {
    approve: { approved: true },
    suspend: { approved: false },
  };
  await accounts.change(id, changes[choice] ?? givenFields(context));
  return done(`Changed ${id}`);
}

const revoke = (context: RequestContext) =>
  done(`Revoked “${revokeToken(context.services.accounts, context.field('id')).name}”`);

export const userRoutes: Route[] = [
  { method: 'get', path: '/admin/users/', needs: 'admin', handle: (context) => usersPage(context) },
  { method: 'post', path: '/admin/users/', needs: 'admin', handle: formHandler(add, usersPage) },
  { method: 'get', path: '/admin/users/edit', needs: 'admin', handle: editPage },
  { method: 'post', path: '/admin/users/edit', needs: 'admin', handle: formHandler(edit, usersPage) },
  { method: 'post', path: '/admin/users/revoke', needs: 'admin', handle: formHandler(revoke, usersPage) },
];
