// What a value looks like, whatever it is called.

const SAMPLE = 256;
const SEGMENT = /[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g;
const UNPRONOUNCEABLE = /^[^aeiouy]*$|[^aeiouy]{6}|q[^ul]|[jvxz][^aeiouyptc]{2}/i;
const SHORT_WORDS =
  /^(a[nst]|b[ey]|db|do|fn|fs|go|i[dfnopst]|js|my|no|o[fknrs]|t[os]|u[ip]|v|jwt|ssh|ssl|tls|sql|xml|html|https?|[cx]srf|[ps]?str|cfg|ctx|pwd|npm|sdk|gpg|pgp|pkcs|kms|msg|src|tmp|dns|css|\d{1,3})$/i;

/** Whether text is made of words, as names and sentences are, rather than drawn by chance. */
export function isWordy(value: string) {
  const segments = value.slice(0, SAMPLE).match(SEGMENT) ?? [];
  let [letters, inWords, long] = [0, 0, 0];
  for (const segment of segments) {
    const isWord = segment.length >= 3 && !UNPRONOUNCEABLE.test(segment);
    letters += segment.length;
    if (isWord || SHORT_WORDS.test(segment)) inWords += segment.length;
    if (isWord || segment.length >= 3) long++;
  }
  if (/^[0-9a-f]{12}[0-9a-f]*$/i.test(value)) return false;
  return inWords >= letters * 0.8 && long * 2 >= segments.length && letters >= segments.length * 3;
}

/** Long and patternless enough to be a generated credential. */
export const looksGenerated = (value: string, length = 16) =>
  value.length >= length && !/[^\w+/=.~:|%!*$-]/.test(value) && !isWordy(value) && !isPlaceholder(value);

const REFERENCES = [
  /^\$(?:[{(]|env:|[A-Z_][A-Z0-9_]*(?![a-z\d$])|[a-z_]+(?:[A-Z][a-z]+)*(?![\w$!@#%^&*])|\d$)/,
  /\$\{|\{\{|#\{|<%|\$\([a-z]{2,}[ )]/,
  /^%(?:\w+%$|\(\w+\)s|[sdvq@]$)|^\{[\w.[\]'"()]*\}$|^@[A-Za-z_.]+@$|^__[A-Z_]+__$/,
  /^<[^<>]*>$|^<[a-z]+(?:[ _-][a-z]+)*$|^\[[a-z _-]*\]$|^\([a-z _-]*\)$/i,
  /^(?:env|file|op|vault|ssm|arn|secretref|keychain|ref\+\w+):|^(?:process|import\.meta)\.env|^ENC\[/i,
];
const MASKED = /^[\W_]*$|^(?:[\w-]{0,12}[-_])?(?:x{3,}[-_.]?)+$|\*{3}|•{3}|\.{3}|…|^0+(?:-0+)*$|\[REDACTED/i;
const STAND_IN =
  /(?:^|[^a-z])(?:your|here|placeholder|redacted|example|sample|dummy|fake|mock|todo|tbd|insert|replace|change[-_ ]?(?:me|this))(?![a-z])|^(?:your|replace|changeme)/i;
const NOTHING =
  /^(?:true|false|yes|no|on|off|null|nil|none|undefined|empty|unset|required|optional|hidden|masked|default|unknown|missing|invalid|enabled|disabled|n\/a|test|string|value|include|omit|same-origin|inherit|write|read)$/i;

/** Stands for a secret without being one: a variable, a template, a mask or an instruction. */
export function isPlaceholder(value: string) {
  const head = value.slice(0, SAMPLE);
  if (NOTHING.test(head) || REFERENCES.some((pattern) => pattern.test(head))) return true;
  if (head.length < 64 && !/[^\p{ASCII}•…●]/u.test(head) && MASKED.test(head.replaceAll(/x{9,}/gi, 'xxx')))
    return true;
  return (
    STAND_IN.test(head.replace(/([a-z])([A-Z][a-z]{2})/g, '$1 $2')) && isWordy(head) && !/\d{2}/.test(head)
  );
}

/** A file's path or a web address, which tells where a secret is kept. */
export function isLocation(value: string) {
  const head = value.slice(0, SAMPLE);
  if (/^(?:~|\.{1,2})[/\\]|^[A-Za-z]:[/\\]|^[a-z][a-z\d+]*:\/\//.test(head)) return true;
  if (/^[\w./-]+\.(?:pem|key|json|ya?ml|txt|p12|pfx|jks|crt|env|[jt]sx?|py|go|md|html)(?::\d+)*$/.test(head))
    return true;
  return (
    /^\/[a-z][a-z._-]*(?:\/|$)|^\/[A-Z][a-z]{3,}\//.test(head) &&
    (isWordy(head) || /^\/[a-z]{3,}\//.test(head))
  );
}
