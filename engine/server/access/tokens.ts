// Personal access tokens.
import { DaybookError, usageError } from '../../../store/base/errors.js';
import { didYouMean } from '../../../store/base/text/suggest.js';
import { OWNER } from '../../../store/records/access/policy.js';
import { adminsOf } from '../../../store/records/access/users.js';
import type { Accounts } from './accounts.js';

const DAY = 86_400_000;

export const isoOrNull = (time: number | null) => (time === null ? null : new Date(time).toISOString());

export const listTokens = ({ credentials }: Accounts, user?: string) =>
  credentials.list('pat', user).map(({ chain, name, user, last4, created_at, expires_at, used_at }) => ({
    id: chain,
    name,
    user,
    masked: `daybook_pat_****${last4}`,
    created_at: isoOrNull(created_at),
    expires_at: isoOrNull(expires_at),
    last_used_at: isoOrNull(used_at),
  }));

/** Whom a new token belongs to when nobody is named. */
export async function defaultHolder(accounts: Accounts) {
  const policy = await accounts.policy();
  const [admin, another] = policy.users.size ? adminsOf(policy) : [OWNER];
  if (admin && !another) return admin;
  throw usageError('A token belongs to one of the users.', 'Say which, with --user NAME.');
}

export function createToken(accounts: Accounts, user: string, given: string, days = Infinity) {
  const name = given.trim();
  if (!/^[^\p{Cc}]{1,60}$/u.test(name))
    throw usageError(
      "A token's name has from 1 to 60 characters.",
      'Name it for what will use it, such as laptop.',
    );
  if (!(days > 0 && (days <= 36_500 || days === Infinity)))
    throw usageError('A token lasts for a number of days, up to 36,500.', 'Give one such as 90, or none.');
  if (listTokens(accounts, user).some((token) => token.name === name)) {
    throw new DaybookError('token-exists', {
      message: `There is a token "${name}" already.`,
      fix: 'Choose another name, or revoke that one first.',
    });
  }
  const token = accounts.credentials.issue('pat', { user, name, lifetime: Math.round(days * DAY) });
  return { token, name, user };
}

export function revokeToken(accounts: Accounts, name: string, user?: string) {
  const all = listTokens(accounts, user);
  const [token, ...others] = all.filter((each) => each.name === name.trim() || each.id === name);
  if (!token) {
    throw new DaybookError('unknown-token', {
      message: `There is no token "${name}".`,
      fix: `${didYouMean(
        name,
        all.map((each) => each.name),
      )}See them with \`daybook token list\`.`,
    });
  }
  if (others.length) {
    const holders = [token, ...others].map((each) => each.user).join(', ');
    throw usageError(`Several users have a token "${name}": ${holders}.`, 'Say whose, with --user NAME.');
  }
  accounts.credentials.revoke(token.id);
  return token;
}
