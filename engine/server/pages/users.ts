import { type Advice, columns, type Field } from '../../../site/models/elements.js';
import { ROLES, type User } from '../../../store/records/access/policy.js';
import { listTokens, revokeToken } from '../access/tokens.js';
import type { RequestContext } from '../http/request-context.js';
import type { Route } from '../http/routes.js';
import { ASKS_FIRST, done, formRoute, isAsking, type Question, revokeQuestion } from './forms.js';
import { REFRESH_MS, tabPage } from './tabs.js';

const PASSWORDS = { set: 'Has a password', temporary: 'Has yet to choose a password', none: 'No password' };
const SHOWN_ONCE =
  'Give them this passphrase, which is not shown again. They must change it when they log in.';

const editAddress = (id: string) => `/admin/users/edit?id=${encodeURIComponent(id)}`;

const fieldsOf = ({ name, role = 'user', tags = [] }: Partial<User>): Field[] => [
  { name: 'name', label: 'Full name', value: name },
  { name: 'role', label: 'Role', value: role, options: ROLES },
  { name: 'tags', label: 'Tags', value: tags.join(', '), hint: 'With commas between them.' },
];

const givenFields = (context: RequestContext) => ({
  name: context.field('name').trim(),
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
      { text: id, note: name, to: editAddress(id).slice(1) },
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
    form: context.form({
      action: '/admin/users/revoke',
      hidden: { id, ...ASKS_FIRST },
      buttons: [{ text: 'Revoke' }],
    }),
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
    address: '/admin/users/',
    refreshMs: REFRESH_MS,
    outcome,
    advice: rows.length ? [] : [none],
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

async function editPage(context: RequestContext, outcome?: Advice) {
  const { id, ...user } = {
    id: context.field('id'),
    ...(await context.services.accounts.policy()).users.get(context.field('id')),
  };
  if (!user.role)
    return context.refuse(404, 'unknown-user', 'There is no such user.', 'They may have been removed.');
  const form = (text: string, value: string, fields?: Field[]) =>
    context.form({
      action: '/admin/users/edit',
      hidden: fields ? { id } : { id, ...ASKS_FIRST },
      fields,
      buttons: [{ text, value, primary: Boolean(fields) }],
    });
  await tabPage(context, 'Users', {
    heading: { title: id },
    address: editAddress(id),
    outcome,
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

const QUESTIONS = new Map([
  [
    'reset',
    {
      verb: 'Reset',
      text: 'Their password, logins and tokens end at once. You get a passphrase to give them.',
    },
  ],
  [
    'remove',
    {
      verb: 'Remove',
      text: 'Their password, logins and tokens end for good. Their sessions stay in the ledger.',
    },
  ],
]);

async function edit(context: RequestContext): Promise<Advice | Question> {
  const { accounts } = context.services;
  const { id } = await accounts.named(context.field('id'));
  const choice = context.field('choice');
  const question = isAsking(context) && QUESTIONS.get(choice);
  if (question) {
    const { verb, text } = question;
    return { title: `${verb} ${id}?`, text, button: `${verb} ${id}`, back: editAddress(id), hidden: { id } };
  }
  if (choice === 'reset') return done(`Reset ${id}`, SHOWN_ONCE, await accounts.reset(id));
  if (choice === 'remove') return done(`Removed ${await accounts.remove(id)}`);
  const changes: Record<string, Partial<User>> = {
    approve: { approved: true },
    suspend: { approved: false },
  };
  await accounts.change(id, changes[choice] ?? givenFields(context));
  return done(`Changed ${id}`);
}

/** A change that is refused stays on the user's own page, with what was typed. */
async function afterEditing(context: RequestContext, outcome: Advice) {
  const { users } = await context.services.accounts.policy();
  const isRefused =
    context.keepsInput && context.field('choice') === 'save' && users.has(context.field('id'));
  return (isRefused ? editPage : usersPage)(context, outcome);
}

function revoke(context: RequestContext) {
  const { accounts } = context.services;
  const token = isAsking(context) && listTokens(accounts).find(({ id }) => id === context.field('id'));
  if (token) return revokeQuestion(context, token.name, '/admin/users/');
  return done(`Revoked “${revokeToken(accounts, context.field('id')).name}”`);
}

export const userRoutes: Route[] = [
  { method: 'get', path: '/admin/users/', needs: 'admin', handle: (context) => usersPage(context) },
  { path: '/admin/users/', needs: 'admin', ...formRoute(add, usersPage) },
  { method: 'get', path: '/admin/users/edit', needs: 'admin', handle: (context) => editPage(context) },
  { path: '/admin/users/edit', needs: 'admin', ...formRoute(edit, afterEditing) },
  { path: '/admin/users/revoke', needs: 'admin', ...formRoute(revoke, usersPage) },
];
