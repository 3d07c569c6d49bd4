// Credentials in addresses and HTTP headers.
import { builtInRule, matchAt, type Range, secretsOf } from '../rule.js';
import { isRealPassword } from './literals.js';
import { isLocation, isPlaceholder, isWordy, looksGenerated } from './values.js';

// A password may hold a bare @, so it runs to the last one before the host.
const URL_PASSWORD = new RegExp(
  String.raw`://[^\s:/"'<>\x60]{0,128}:(?!\d{1,5}(?:[/?#,]|$))(?<secret>[^\s"<>\x60]{1,512}?)(?=@(?![^\s/?"'<>,]{0,64}@)[\w[$%{(</])`,
  'g',
);
// Only a web address has a path that may hold @, so elsewhere the password may hold / and ? as well.
const CONNECTION_PASSWORD =
  /(?<!https?):\/\/[\w.-]{0,128}:(?!\d{1,5}(?:[/?#,]|$))(?<secret>[^\s"'<>`,]{1,128})(?=@\w)/g;
const NOT_ONE_ADDRESS = /:\/\/|\]:\d|\[\\w|@.*[?&]\w+=/;
const URL_TOKEN = /:\/\/(?<secret>[\w.~%-]{20,512})(?=(?::(?:x-oauth-basic|x)?)?@\w)/g;
// Go's MySQL driver and Oracle's thin driver have no `://`.
const DRIVER_PASSWORD =
  /(?:\w:|(?<=jdbc:oracle:\w{3,4}:\w{1,64})\/)(?<secret>[^\s"'\x60:@]{1,128})(?=@(?:tcp\(|unix\(|\/\/|[\w.-]{1,100}:152\d))/g;

const BEFORE_HOST = /[^\s@"]{0,700}@/y;

export const urlPasswordRule = builtInRule('url-password', {
  definition: 'the password or token in an address, such as a connection string',
  hints: {
    texts: ['://', '@tcp(', '@unix(', 'jdbc:oracle'],
    confirm: (text, at) => matchAt(BEFORE_HOST, text, at) !== undefined,
  },
  *find(text) {
    if (!text.includes('@')) return;
    for (const pattern of [URL_PASSWORD, CONNECTION_PASSWORD]) {
      yield* secretsOf(pattern, text, (secret) => isRealPassword(secret) && !NOT_ONE_ADDRESS.test(secret));
    }
    yield* secretsOf(URL_TOKEN, text, (secret) => looksGenerated(secret));
    if (/@tcp\(|@unix\(|jdbc:oracle/.test(text)) yield* secretsOf(DRIVER_PASSWORD, text, isRealPassword);
  },
});

const SIGNED_QUERY =
  /[?&;](?:sig|(?:x-amz-|x-goog-)?signature|code|key|appid|sessionid|hmac)=(?<secret>[\w%+/=.~-]{16,4096})/gi;

export const signedUrlRule = builtInRule('url-token', {
  definition: 'the signature, key or one-time code in the query of an address',
  hints: { texts: ['sig=', 'signature=', 'code=', 'key=', 'appid=', 'sessionid=', 'hmac='] },
  find: (text) => secretsOf(SIGNED_QUERY, text, (secret) => looksGenerated(secret)),
});

const CREDENTIAL = String.raw`(?<secret>[\w+/=.~:|%-][\w+/=.~:|%!-]*)(?![\w(])`;
const SCHEME = String.raw`(?<scheme>Bearer|Basic|Token|Bot|Api-?Key|Key|Negotiate|NTLM|OAuth|SSWS|DPoP|JWT|Splunk|GenieKey|Client-ID|SharedKey)`;
const AUTHORIZATION = new RegExp(
  String.raw`authorization["'\x60\]]{0,2}[ \t]{0,8}(?:[:,]|=>?)?[ \t]{0,8}\[?["'\x60]?(?:${SCHEME}[ \t]{1,8})?${CREDENTIAL}`,
  'gi',
);
const LONE_SCHEME = new RegExp(String.raw`\b(?<scheme>[Bb]earer|Basic)[ \t]{1,8}${CREDENTIAL}`, 'g');
const SIGNATURE = /\b(?:Signature|oauth_signature|response)="?(?<secret>[\w%+/=-]{24,512})/g;

/** How HTTP libraries take a user and a password. */
const USER_AND_PASSWORD = /auth(?:= ?|: )?[([] ?["'][\w@.+-]{1,100}["'], ?["'](?<secret>[^\s"']{4,256})/gi;

const isUserAndPassword = (encoded: string) =>
  /^[A-Za-z\d+/]{7,}={0,2}$/.test(encoded.slice(0, 1024)) &&
  /^[ -~]*:[ -~]*$/.test(Buffer.from(encoded.slice(0, 1024), 'base64').toString('latin1'));

function isHeaderCredential(secret: string, scheme: string | undefined) {
  if (
    isPlaceholder(secret) ||
    isLocation(secret) ||
    (/^\w+=[^=]|^AWS4-/.test(secret.slice(0, 40)) && !/^token=/.test(secret))
  )
    return false;
  if (!scheme) return looksGenerated(secret) && /\d|[A-Z]/.test(secret);
  return isUserAndPassword(secret) || (secret.length >= 6 && (/\d/.test(secret) || !isWordy(secret)));
}

export const authorizationRule = builtInRule('authorization', {
  definition: 'the credentials of an Authorization header, or after Bearer or Basic',
  hints: { texts: ['authorization', 'auth=', 'auth(', 'auth: (', 'bearer', 'basic'] },
  *find(text) {
    yield* secretsOf(
      USER_AND_PASSWORD,
      text,
      (secret, [call]) => call.includes('(') && isRealPassword(secret),
    );
    yield* secretsOf(AUTHORIZATION, text, (secret, { groups }) => isHeaderCredential(secret, groups?.scheme));
    yield* secretsOf(LONE_SCHEME, text, (secret, { groups }) =>
      groups?.scheme === 'Basic' ? isUserAndPassword(secret) && !isWordy(secret) : looksGenerated(secret),
    );
    if (/authorization/i.test(text)) yield* secretsOf(SIGNATURE, text, (secret) => looksGenerated(secret));
  },
});

const COOKIES =
  /(?:cookies?["'\]]{0,2}[ \t]?[:=,][ \t]{0,4}\[?|--cookie[ =]|\bcurl\b[^\n]{0,300}? -b )["']?(?<list>[\w.-]{1,100}=[^\r\n'\x60]{1,8192})/gi;
const COOKIE = /(?:^|; ?)(?<name>[\w.-]{1,100})="?(?<secret>[^\s;"\\]{1,4096})/g;
const COOKIE_JAR = /\t(?:TRUE|FALSE)\t\d{1,12}\t(?<name>\S{1,100})\t(?<secret>\S{1,4096})/g;

function isSessionCookie(value: string, { groups }: RegExpExecArray) {
  const name = groups?.name ?? '';
  if (/^(?:path|domain|expires|max-age|samesite|_ga.*|_gid)$/i.test(name) || isPlaceholder(value))
    return false;
  return (
    looksGenerated(value) || (/sess|sid|auth|token|jwt/i.test(name) && value.length >= 8 && /\d/.test(value))
  );
}

export const cookieRule = builtInRule('cookie', {
  definition: 'session cookies in a Cookie or Set-Cookie header, a curl command or a cookie jar',
  hints: { texts: ['cookie', 'curl'] },
  *find(text): Iterable<Range> {
    for (const match of text.matchAll(COOKIES)) {
      const list = match.groups?.list ?? '';
      const at = match.index + match[0].length - list.length;
      for (const [start, end] of secretsOf(COOKIE, list, isSessionCookie)) yield [at + start, at + end];
    }
    yield* secretsOf(COOKIE_JAR, text, isSessionCookie);
  },
});
