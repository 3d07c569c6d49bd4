import { builtInRule, matchAt, type Rule, secretsOf } from '../rule.js';
import { isWordy } from './values.js';

/** `length` characters of a class, or more. V8 runs out of stack on `{n,}` over megabytes, but not on `*`. */
const atLeast = (characters: string) => (length: number) => `[${characters}]{${length}}[${characters}]*`;
const alnum = atLeast('A-Za-z0-9');
const word = atLeast('\\w-');
const hex = atLeast('0-9a-fA-F');
const base64 = (length: number) => `${atLeast('A-Za-z0-9+/')(length)}={0,2}`;
const mixed = atLeast('\\w+/=-');
const dotted = (length: number) => `${atLeast('\\w.-')(length)}(?<!\\.)`;
const UUID = '[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}';
const END = '(?![A-Za-z0-9])';

/** A name, the prefixes that the vendor's credentials have, and what follows the prefix. */
const PREFIXED: [name: string, prefixes: string, rest: string][] = [
  ['daybook-token', 'daybook_pat_ daybook_access_ daybook_refresh_ daybook_session_', hex(40)],
  // Code hosts, registries and CI
  ['github-token', 'ghp_ gho_ ghu_ ghs_ ghr_', alnum(20)],
  ['github-fine-grained-token', 'github_pat_', word(22)],
  [
    'gitlab-token',
    'glpat- gldt- glrt- glptt- glft- glimt- glagent- gloas- glsoat- glcbt- glffct- GR1348941',
    dotted(20),
  ],
  ['atlassian-token', 'ATATT3 ATCTT3 ATBB', mixed(28)],
  ['bitbucket-token', 'BBDC-', mixed(32)],
  ['npm-token', 'npm_', alnum(30)],
  ['pypi-token', 'pypi-', word(50)],
  ['rubygems-key', 'rubygems_', hex(48)],
  ['nuget-key', 'oy2', `[a-z0-9]{43}${END}`],
  ['crates-token', 'cio', `[A-Za-z0-9]{32}${END}`],
  ['clojars-token', 'CLOJARS_', alnum(60)],
  ['docker-token', 'dckr_pat_ dckr_oat_', word(24)],
  ['artifactory-token', 'AKCp cmVmdGtu', alnum(56)],
  ['circleci-token', 'CCIPAT_ CCIPRJ_', word(40)],
  ['buildkite-token', 'bkua_ bkct_ bkat_ bkaa_', dotted(40)],
  ['sonar-token', 'squ_ sqp_ sqa_', hex(40)],
  ['sourcegraph-token', 'sgp_', word(40)],
  // Model providers
  ['anthropic-key', 'sk-ant-', word(20)],
  ['openrouter-key', 'sk-or-', word(32)],
  ['langfuse-key', 'sk-lf-', UUID],
  ['openai-key', 'sk-proj- sk-svcacct- sk-admin- sk-None-', word(20)],
  ['api-key', 'sk-', `(?=[\\w-]{0,24}[A-Za-z0-9]{14})${word(20)}`],
  ['hugging-face-token', 'hf_ api_org_', alnum(30)],
  ['groq-key', 'gsk_', alnum(40)],
  ['xai-key', 'xai-', alnum(40)],
  ['perplexity-key', 'pplx-', alnum(40)],
  ['replicate-token', 'r8_', alnum(35)],
  ['cerebras-key', 'csk-', alnum(40)],
  ['nvidia-key', 'nvapi-', word(50)],
  ['together-key', 'tgp_v1_', word(40)],
  ['fireworks-key', 'fw_', alnum(22)],
  ['pinecone-key', 'pcsk_', word(40)],
  ['langsmith-key', 'lsv2_pt_ lsv2_sk_', word(32)],
  ['tavily-key', 'tvly-', word(28)],
  ['weights-and-biases-key', 'wandb_v1_', word(40)],
  // Clouds and hosting
  ['aws-access-key', 'AKIA ASIA ABIA ACCA', `[A-Z0-9]{16}${END}`],
  ['aws-session-token', 'IQoJb3JpZ2lu FwoGZXIvYXdz FQoGZXIvYXdz', mixed(60)],
  ['aws-bedrock-key', 'ABSK bedrock-api-key-', base64(60)],
  ['amazon-mws-token', 'amzn.mws.', UUID],
  ['google-api-key', 'AIza', word(35)],
  ['google-oauth-secret', 'GOCSPX-', word(24)],
  ['google-access-token', 'ya29.', dotted(20)],
  ['google-refresh-token', '1//0', word(40)],
  ['alibaba-access-key', 'LTAI', `[A-Za-z0-9]{12,20}${END}`],
  ['tencent-secret-id', 'AKID', `[A-Za-z0-9]{32}${END}`],
  ['yandex-key', 'AQVN', word(35)],
  ['digitalocean-token', 'dop_v1_ doo_v1_ dor_v1_', hex(64)],
  ['cloudflare-token', 'cfut_ cfat_ cfk_', alnum(40)],
  ['cloudflare-origin-key', 'v1.0-', `[0-9a-f]{24}-${hex(100)}`],
  ['heroku-key', 'HRKU-', word(36)],
  ['fly-token', 'fo1_ fm1r_ fm1a_ fm2_', mixed(40)],
  ['netlify-token', 'nfp_ nfc_ nfo_ nfu_', alnum(36)],
  ['vercel-token', 'vcp_ vci_ vca_ vcr_ vck_ vercel_blob_rw_', word(24)],
  ['render-key', 'rnd_', alnum(24)],
  ['tailscale-key', 'tskey-', word(20)],
  ['openshift-token', 'sha256~', word(43)],
  ['pulumi-token', 'pul-', hex(40)],
  ['infracost-key', 'ico-', alnum(32)],
  // Data
  ['supabase-key', 'sbp_ sb_secret_', word(30)],
  ['planetscale-token', 'pscale_tkn_ pscale_pw_ pscale_oauth_', dotted(32)],
  ['neon-key', 'napi_', alnum(48)],
  ['neon-password', 'npg_', alnum(12)],
  ['clickhouse-key', '4b1d', `(?=\\w{0,37}[G-Zg-z])[A-Za-z0-9]{38}${END}`],
  ['aiven-password', 'AVNS_', word(16)],
  ['databricks-token', 'dapi', `${hex(32)}(?:-\\d)?`],
  ['airtable-token', 'pat', `[A-Za-z0-9]{14}\\.${hex(64)}`],
  ['prefect-key', 'pnu_ pnb_', alnum(36)],
  // Vaults
  ['vault-token', 'hvs. hvb. hvr.', word(24)],
  ['doppler-token', 'dp.pt. dp.st. dp.ct. dp.sa. dp.scim. dp.audit.', dotted(40)],
  ['1password-token', 'ops_eyJ', mixed(40)],
  ['1password-secret-key', 'A3-', '[A-Z0-9]{6}-[A-Z0-9]{6}-?[A-Z0-9]{5}(?:-[A-Z0-9]{5}){3}'],
  ['age-key', 'AGE-SECRET-KEY-1', alnum(50)],
  // Payments
  ['stripe-key', 'sk_live_ sk_test_ sk_prod_ rk_live_ rk_test_ rk_prod_', alnum(10)],
  ['webhook-secret', 'whsec_', base64(24)],
  ['secret-key', 'sk_', alnum(32)],
  ['square-token', 'sq0atp- sq0csp-', word(22)],
  ['square-access-token', 'EAAA', `[\\w-]{60}(?![\\w+/=-])`],
  ['meta-token', 'EAA', `${alnum(60)}(?![\\w+/=-])`],
  ['braintree-token', 'access_token$production$ access_token$sandbox$', `[a-z0-9]{16}\\$${hex(32)}`],
  ['shopify-token', 'shpat_ shpca_ shppa_ shpss_', alnum(32)],
  ['razorpay-key', 'rzp_live_', alnum(14)],
  ['flutterwave-key', 'FLWSECK- FLWSECK_TEST-', word(12)],
  ['plaid-token', 'access-production- access-development- access-sandbox-', UUID],
  ['paddle-key', 'pdl_live_apikey_ pdl_sdbx_apikey_', word(40)],
  ['shippo-token', 'shippo_live_ shippo_test_', hex(40)],
  ['easypost-key', 'EZAK EZTK', alnum(54)],
  ['duffel-token', 'duffel_live_ duffel_test_', word(43)],
  // Messages and mail
  ['slack-token', 'xoxb- xoxp- xoxa- xoxr- xoxs- xoxo- xoxc- xoxe- xoxe.xoxb- xoxe.xoxp- xapp-', word(10)],
  ['slack-cookie', 'xoxd-', atLeast('\\w%+/=-')(30)],
  ['sendgrid-key', 'SG.', `[\\w-]{16,32}\\.${word(16)}`],
  ['mailgun-key', 'key-', `[0-9a-z]{32}${END}`],
  ['brevo-key', 'xkeysib- xsmtpsib-', word(64)],
  ['resend-key', 're_', `[A-Za-z0-9]{8}_?${alnum(22)}`],
  // Monitoring
  ['sentry-token', 'sntrys_ sntryu_ sntrya_', mixed(40)],
  ['grafana-token', 'glc_ glsa_ eyJrIjoi', mixed(32)],
  ['new-relic-key', 'NRAK- NRAA- NRII- NRIQ-', word(27)],
  ['dynatrace-token', 'dt0c01. dt0s01. dt0s02. dt0s16.', `[A-Za-z0-9]{8,24}\\.${alnum(64)}`],
  ['posthog-key', 'phx_ phs_', alnum(40)],
  // Work tools
  ['linear-key', 'lin_api_ lin_oauth_', alnum(32)],
  ['notion-token', 'ntn_ secret_', alnum(40)],
  ['figma-token', 'figd_ figu_', word(36)],
  ['postman-key', 'PMAK-', word(50)],
  ['hubspot-token', 'pat-na1- pat-na2- pat-eu1-', UUID],
  ['contentful-token', 'CFPAT-', word(40)],
  ['dropbox-token', 'sl.', dotted(120)],
  ['mapbox-token', 'sk.eyJ', dotted(40)],
  ['typeform-token', 'tfp_', word(40)],
  ['readme-key', 'rdme_', alnum(60)],
  ['adobe-secret', 'p8e-', word(32)],
  ['frame-io-token', 'fio-u-', word(60)],
  ['apify-token', 'apify_api_', alnum(32)],
  ['launchdarkly-key', 'api- sdk-', `${UUID}(?![\\w-])`],
];

const digitsInBase64 = [...'MNO'].flatMap((first) =>
  [...'TDjz'].flatMap((second) => [...'AEIMQUYcgk'].map((third) => first + second + third)),
);

/** Formats without a fixed prefix: a name, hints, and the pattern. One with a group `rest` starts with its hint. */
const SHAPED: [name: string, hints: string[], pattern: string][] = [
  [
    'jwt',
    ['eyJ'],
    `(?<![\\w-]{4}-|\\w_)eyJ${word(8)}={0,2}\\.[\\w-]*={0,2}\\.${word(8)}(?:\\.${word(8)}){0,2}`,
  ],
  [
    'slack-webhook',
    ['hooks.slack'],
    `hooks\\.slack\\.com/(?:services|workflows|triggers)/(?<secret>${atLeast('\\w/')(24)})`,
  ],
  [
    'discord-webhook',
    ['/webhooks/'],
    `discord(?:app)?\\.com/api/(?:v\\d+/)?webhooks/\\d{1,24}/(?<secret>${word(30)})`,
  ],
  [
    'teams-webhook',
    ['webhook.office'],
    `webhook\\.office\\.com/webhookb2/(?<secret>${atLeast('\\w@/-')(60)})`,
  ],
  ['zapier-webhook', ['hooks.zapier'], `hooks\\.zapier\\.com/hooks/catch/(?<secret>\\d{1,12}/${alnum(5)})`],
  ['discord-token', digitsInBase64, `(?<![_-])[MNO][TDjz](?<rest>[\\w-]{21,26}\\.[\\w-]{6}\\.${word(27)})`],
  [
    'telegram-token',
    [...'0123456789'].map((digit) => `${digit}:A`),
    `(?:bot)?(?<secret>\\d{6,12}:A${word(32)})`,
  ],
  [
    'aws-secret-key',
    ['AKIA', 'ASIA'],
    `A[KS]IA[A-Z0-9]{16}[^]{1,60}?(?<![\\w+/])(?<secret>(?![0-9a-f]{40})[A-Za-z0-9+/]{40})(?![\\w+/=])`,
  ],
  ['twilio-key', [...'0123456789abcdef'].map((digit) => `SK${digit}`), `SK(?<rest>[0-9a-f]{32})${END}`],
  ['mailchimp-key', [...'123456789'].map((digit) => `-us${digit}`), `[0-9a-f]{32}-us\\d{1,2}${END}`],
  ['terraform-token', ['.atlasv1.'], `[A-Za-z0-9]{14}\\.atlasv1\\.${mixed(50)}`],
  ['azure-client-secret', ['7Q~', '8Q~'], `[\\w~.-]{3}[78]Q~[\\w~.-]{31,34}`],
  ['azure-key', ['JQQJ99'], `[A-Za-z0-9]{52}JQQJ99${alnum(20)}`],
  [
    'azure-storage-key',
    ['+ASt', 'ACDb', '+ABa'],
    `[A-Za-z0-9+/]{76}(?:\\+ASt|ACDb|\\+ABa)[A-Za-z0-9+/]{6}==`,
  ],
  ['firebase-server-key', [':APA91'], `AAAA[\\w-]{7}:APA91${word(100)}`],
  ['sentry-dsn', ['sentry.io'], `https://(?<secret>[0-9a-f]{32})(?=@[\\w.-]{0,60}sentry\\.io)`],
];

// A word starts here, or else an escape such as %20 or \n has just ended.
const WORD_START = String.raw`(?<![A-Za-z0-9](?<!%[0-9A-Fa-f]{2}|\\[bfnrt]))`;
/** Prefixes that no word ends in, so that they count even when text runs straight into them. */
const UNMISTAKABLE = /^(ghp_|github_pat_|glpat-|sk-ant-|xoxb-|dckr_pat_|AGE-)/;

const escaped = (text: string) => text.replace(/[.$+]/g, '\\$&');

const SPELLED_OUT =
  /^[a-z\d]*[-_][a-z\d_-]*$|^[A-Z]*[-_][A-Z_-]*\d?$|^[A-Z]?[a-z]{2,12}(?:[A-Z][a-z]{2,12}){3,}\d?$|your|YOUR|Your/;

/** `ghp_xxxx…` and `sk-ant-your-key-here` show a format without being a credential. */
function isFilledIn(rest: string) {
  const sample = rest.slice(0, 200);
  if (/^(?:[a-z]{1,5}\d{0,2}[-_])?[xX0_./-]+$|[xX]{12}/.test(sample)) return false;
  return !(isWordy(sample) && SPELLED_OUT.test(sample));
}

function vendorRule(name: string, texts: string[], source: string, start = WORD_START): Rule {
  // Compiled on first use, since few runs meet more than a handful of these.
  let anywhere: RegExp | undefined;
  let here: RegExp | undefined;
  const confirm = (text: string, at: number) =>
    matchAt((here ??= new RegExp(start + source, 'y')), text, at) !== undefined;
  return builtInRule(name, {
    definition: source,
    hints: source.includes('(?<rest>') ? { texts, confirm, keepsCase: texts === digitsInBase64 } : { texts },
    find: (text) =>
      secretsOf((anywhere ??= new RegExp(start + source, 'g')), text, (secret, { groups }) =>
        isFilledIn(groups?.rest ?? secret),
      ),
  });
}

export const vendorRules: readonly Rule[] = [
  ...PREFIXED.map(([name, list, rest]) => {
    const prefixes = list.split(' ');
    const source = `(?:${prefixes.map(escaped).join('|')})(?<rest>${rest})`;
    return vendorRule(name, prefixes, source, UNMISTAKABLE.test(list) ? '' : WORD_START);
  }),
  ...SHAPED.map(([name, hints, source]) => vendorRule(name, hints, source)),
];
