// Edits of the users in access.yaml. They keep its comments.
import { isMap, isScalar } from 'yaml';
import { DaybookError } from '../../base/errors.js';
import { didYouMean } from '../../base/text/suggest.js';
import { YamlFile } from '../../base/text/yaml.js';
import { normalName } from '../../base/text/yes-or-no.js';
import type { Ledger } from '../../ledger/ledger.js';
import { transact } from '../../ledger/transaction.js';
import {
  ACCESS_FILE,
  parseAccessFile,
  type Policy,
  policySchema,
  type User,
  userIn,
  usersOf,
} from './policy.js';

export type UserFields = Partial<Omit<User, 'id'>>;

const NEW_FILE = '# yaml-language-server: $schema=schemas/access.schema.json\nusers:\n';

export function requireUser(policy: Policy, given: string): User {
  const user = userIn(policy, normalName(given));
  if (user) return user;
  throw new DaybookError('unknown-user', {
    message: `There is no user "${given}".`,
    fix: `${didYouMean(given, policy.users.keys())}See them with \`daybook user list\`.`,
  });
}

/** `decide` gives the fields to set, or null to remove the user. An empty name is taken out. Returns the policy afterwards. */
export function editUser(
  ledger: Ledger,
  id: string,
  subject: string,
  decide: (policy: Policy) => UserFields | null,
) {
  return transact(ledger, async (transaction) => {
    const file = await parseAccessFile((await transaction.base.read(ACCESS_FILE)) ?? Buffer.from(NEW_FILE));
    const before = file.check(policySchema);
    const { document } = file;
    const fields = decide(before);
    if (!isMap(document.contents)) document.contents = document.createNode({}) as never;
    if (!isMap(document.get('users'))) document.set('users', document.createNode({}));
    const users = document.get('users');
    const keys = isMap(users) ? users.items.flatMap(({ key }) => (isScalar(key) ? [key.value] : [])) : [];
    const path = ['users', keys.find((key) => normalName(String(key)) === id) ?? id];
    if (!fields) document.deleteIn(path);
    else if (!isMap(document.getIn(path))) document.setIn(path, document.createNode({}));
    for (const [field, value] of Object.entries(fields ?? {})) {
      if (value === '') document.deleteIn([...path, field]);
      else if (value !== undefined)
        document.setIn([...path, field], document.createNode(value, { flow: true }));
    }

    const text = document.toString({ lineWidth: 0, flowCollectionPadding: false });
    const after = new YamlFile(ACCESS_FILE, text).check(policySchema);
    if (hasAdmin(before) && !hasAdmin(after) && after.users.size > 0) {
      throw new DaybookError('last-admin', {
        message: `${id} is the last admin.`,
        fix: 'Make another user an admin first: daybook user set NAME --role admin',
      });
    }
    transaction.writeVerbatim(ACCESS_FILE, text);
    transaction.describe(subject);
    return after;
  });
}

export const adminsOf = (policy: Policy) =>
  usersOf(policy).filter(({ role, approved }) => role === 'admin' && approved);

const hasAdmin = (policy: Policy) => adminsOf(policy).length > 0;
