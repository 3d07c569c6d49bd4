// What the SDK's OAuth router asks of a server: its clients, codes and tokens.
import {
  InvalidClientMetadataError,
  InvalidGrantError,
  InvalidTokenError,
} from '@modelcontextprotocol/sdk/server/auth/errors.js';
import type { OAuthServerProvider } from '@modelcontextprotocol/sdk/server/auth/provider.js';
import type { OAuthClientInformationFull as Client } from '@modelcontextprotocol/sdk/shared/auth.js';
import type { Accounts } from '../access/accounts.js';
import { type Credential, LIFETIMES } from '../access/credentials.js';
import { isLoopback } from '../http/address.js';

const UNUSED_CLIENT_MS = 86_400_000;

/** Programs on a desktop use loopback or a scheme of their own. */
function isSafeRedirect(uri: string) {
  const { protocol, hostname, hash } = new URL(uri);
  return (
    !hash &&
    (protocol === 'http:'
      ? isLoopback(hostname)
      : !/^(javascript|data|vbscript|file|blob|about|ftp|wss?):$/.test(protocol))
  );
}

export function oauthProvider(
  accounts: Accounts,
  authorize: OAuthServerProvider['authorize'],
): OAuthServerProvider {
  const { credentials, database } = accounts;

  async function held({ client_id }: Client, secret: string, kind: 'code' | 'refresh') {
    await accounts.policy();
    const found = credentials.find(secret, kind);
    if (found?.data.client_id === client_id) return found;
    throw new InvalidGrantError('It is unknown, expired or revoked. Log in again.');
  }

  async function exchange(given: Credential) {
    if (!credentials.spend(given))
      throw new InvalidGrantError('It was used before, so all that came from it is revoked.');
    const {
      user,
      name,
      chain,
      data: { client_id },
    } = given;
    if (!(await accounts.admitted(user)))
      throw new InvalidGrantError('Its user may no longer use this server.');
    database.run('UPDATE clients SET expires_at = NULL WHERE id = ?', client_id ?? '');
    const issue = (kind: 'access' | 'refresh') =>
      credentials.issue(kind, { user, name, chain, data: { client_id } });
    return {
      token_type: 'Bearer',
      access_token: issue('access'),
      refresh_token: issue('refresh'),
      expires_in: LIFETIMES.access / 1000,
    };
  }

  return {
    authorize,
    clientsStore: {
      getClient(id) {
        const found = database.get<{ metadata: string }>('SELECT metadata FROM clients WHERE id = ?', id);
        return found && (JSON.parse(found.metadata) as Client);
      },
      // Anybody can register, so a client's secret would prove nothing that PKCE does not.
      registerClient({ client_secret, client_secret_expires_at, ...given }) {
        if (given.redirect_uris.length === 0 || !given.redirect_uris.every(isSafeRedirect))
          throw new InvalidClientMetadataError(
            "Each redirect_uri must be https, http on loopback, or an application's own scheme.",
          );
        const client = { ...given, token_endpoint_auth_method: 'none' } as Client;
        database.run('DELETE FROM clients WHERE expires_at < ?', Date.now());
        database.run(
          'INSERT INTO clients VALUES (?, ?, ?)',
          client.client_id,
          JSON.stringify(client),
          Date.now() + UNUSED_CLIENT_MS,
        );
        return client;
      },
    },
    challengeForAuthorizationCode: async (client, code) =>
      (await held(client, code, 'code')).data.challenge ?? '',
    async exchangeAuthorizationCode(client, code, _verifier, redirectUri) {
      const found = await held(client, code, 'code');
      if (redirectUri && redirectUri !== found.data.redirect_uri)
        throw new InvalidGrantError('The redirect_uri is not the one that the code was sent to.');
      return exchange(found);
    },
    exchangeRefreshToken: async (client, token) => exchange(await held(client, token, 'refresh')),
    verifyAccessToken(token) {
      const found = credentials.find(token, 'access');
      if (!found) throw new InvalidTokenError('It is unknown, expired or revoked.');
      return Promise.resolve({ token, clientId: found.data.client_id ?? '', scopes: [] });
    },
    revokeToken({ client_id }, { token }) {
      const found = credentials.find(token, 'access', 'refresh');
      if (found?.data.client_id === client_id) credentials.revoke(found.chain);
      return Promise.resolve();
    },
  };
}
