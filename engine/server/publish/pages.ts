// `site.access: host` trusts the host to keep readers out, and the Pages of GitHub and GitLab often do not.
import { DaybookError, messageOf } from '../../../store/base/errors.js';
import { tryParseJson } from '../../../store/base/json.js';
import { readGitConfig } from '../../../store/git/config.js';
import { tryGit } from '../../../store/git/run.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { remoteId } from '../../../store/records/sessions/project.js';
import { objectOf } from '../../../store/transcripts/values.js';

const WAIT_MS = 20_000;
const MOST_REDIRECTS = 3;
const USE_A_PASSPHRASE =
  'Set site.access to passphrase in daybook.yaml, and run `daybook secret set SITE_PASSPHRASE`.';

const isPublic = (pages: string) =>
  new DaybookError('public-pages', {
    message: `${pages} is open to anybody, and the site holds every transcript. Nothing was published.`,
    fix: `${USE_A_PASSPHRASE} A site that is there already stays readable until you replace or unpublish it.`,
  });

const cannotTell = (pages: string, reason: string, remedy: string) =>
  new DaybookError('unknown-pages-access', {
    message: `Cannot tell whether ${pages} is private: ${reason}. Nothing was published.`,
    fix: `${USE_A_PASSPHRASE} ${remedy}`,
  });

/** The document, or else why there is none. */
async function askApi(url: string, headers: Record<string, string>) {
  try {
    const response = await fetch(url, { headers, signal: AbortSignal.timeout(WAIT_MS) });
    const text = await response.text();
    return response.ok ? objectOf(tryParseJson(text)) : `its API answered ${response.status}`;
  } catch {
    // The error's own message is left out, because it may quote the header that holds the token.
    return `${new URL(url).host} could not be reached`;
  }
}

const actionsServer = () => new URL(process.env.GITHUB_SERVER_URL || 'https://github.com');

/** The job's token, where actions/checkout left it. The pipelines of format 1 pass it in no other way. */
async function tokenOfCheckout(ledger: Ledger) {
  const header = (await readGitConfig(ledger.dir)).get(`http.${actionsServer().origin}/.extraheader`) ?? '';
  const login = Buffer.from(/^authorization: basic (\S+)$/i.exec(header)?.[1] ?? '', 'base64').toString();
  return login.split(':')[1];
}

async function tokenFor(ledger: Ledger, host: string) {
  const { GH_TOKEN, GITHUB_TOKEN, GH_HOST } = process.env;
  const isNamedHost = host === actionsServer().hostname || host === GH_HOST;
  const given = isNamedHost && (GH_TOKEN || GITHUB_TOKEN || (await tokenOfCheckout(ledger)));
  if (given) return given;
  const { stdout } = await tryGit(ledger.dir, ['-c', 'credential.interactive=false', 'credential', 'fill'], {
    input: `protocol=https\nhost=${host}\n\n`,
    env: { GIT_ASKPASS: '', SSH_ASKPASS: '' },
  });
  return /^password=(.+)$/m.exec(stdout.toString())?.[1];
}

function apiOf(host: string) {
  const given = host === actionsServer().hostname && process.env.GITHUB_API_URL;
  return given || (/^github\.com$|\.ghe\.com$/.test(host) ? `https://api.${host}` : `https://${host}/api/v3`);
}

async function requirePrivateOnGitHub(ledger: Ledger, host: string, repository: string) {
  const pages = `GitHub Pages of ${repository}`;
  const token = await tokenFor(ledger, host);
  const site = await askApi(`${apiOf(host)}/repos/${repository}/pages`, {
    accept: 'application/vnd.github+json',
    ...(token && { authorization: `Bearer ${token}` }),
  });
  if (typeof site !== 'string' && site.public === false) return;
  if (typeof site !== 'string' && site.public === true) throw isPublic(pages);
  throw cannotTell(
    pages,
    typeof site === 'string' ? site : 'its API did not say',
    'Or set up Pages with private visibility, and put a token that may read Pages in GITHUB_TOKEN.',
  );
}

/** Whether somebody who is not logged in is turned away. An instance without access control ignores a project's setting. */
async function asksForLogin(address: string) {
  let url = new URL(address);
  for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
    const response = await fetch(url, { redirect: 'manual', signal: AbortSignal.timeout(WAIT_MS) });
    await response.body?.cancel();
    const location = response.headers.get('location');
    if (response.status >= 500 || response.status === 429) throw new Error(`it answered ${response.status}`);
    if (!location) return response.status === 401 || response.status === 403;
    url = new URL(location, url);
    if (/\/(?:auth|oauth\/authorize|users\/sign_in)$/.test(url.pathname)) return true;
  }
  throw new Error('it redirects too often');
}

async function requirePrivateOnGitLab() {
  const { CI_API_V4_URL, CI_PROJECT_ID, CI_PAGES_URL, GITLAB_TOKEN } = process.env;
  const pages = 'GitLab Pages of this project';
  const remedy =
    'Or restrict Pages to project members, and put a token with the scope read_api in the variable GITLAB_TOKEN.';
  // The job's own token may not read a project's settings.
  if (!GITLAB_TOKEN || !CI_API_V4_URL || !CI_PAGES_URL)
    throw cannotTell(pages, GITLAB_TOKEN ? 'the job names no Pages' : 'GITLAB_TOKEN is not set', remedy);
  const project = await askApi(`${CI_API_V4_URL}/projects/${CI_PROJECT_ID}`, {
    authorization: `Bearer ${GITLAB_TOKEN}`,
  });
  if (typeof project === 'string') throw cannotTell(pages, project, remedy);
  const { pages_access_level: level, visibility } = project;
  // On gitlab.com, anybody with an account can see an internal project.
  if (level === 'public' || (level === 'enabled' && visibility !== 'private')) throw isPublic(pages);
  if (level !== 'private' && level !== 'enabled') throw cannotTell(pages, 'its API did not say', remedy);
  const isGuarded = await asksForLogin(CI_PAGES_URL).catch((error: unknown) => {
    throw cannotTell(pages, `${CI_PAGES_URL} gave no clear answer (${messageOf(error)})`, 'Or try again.');
  });
  if (!isGuarded) throw isPublic(pages);
}

/** A pipeline of somebody's own may deploy to another host. One that cannot be read counts as deploying to Pages. */
async function mayDeployToPages(ledger: Ledger, pipeline: string | undefined, sign: RegExp) {
  const text = pipeline && (await (await ledger.head()).text(pipeline));
  return !text || sign.test(text);
}

/** In a job of GitHub or GitLab, fails unless its Pages keep strangers out. */
export async function requirePrivatePagesInJob(ledger: Ledger) {
  const { GITHUB_REPOSITORY, GITHUB_WORKFLOW_REF = '', CODESPACES, GITLAB_CI, CI_CONFIG_PATH } = process.env;
  const workflow = /\.github\/workflows\/[^@]+/.exec(GITHUB_WORKFLOW_REF)?.[0];
  const onGitHub = /(?:deploy|upload|configure|gh|github)-pages|uses: *\.\/|\.ya?ml@/;
  if (GITHUB_REPOSITORY && !CODESPACES && (await mayDeployToPages(ledger, workflow, onGitHub)))
    await requirePrivateOnGitHub(ledger, actionsServer().hostname, GITHUB_REPOSITORY);
  if (GITLAB_CI && (await mayDeployToPages(ledger, CI_CONFIG_PATH, /\b(?:pages|include):/)))
    await requirePrivateOnGitLab();
}

/** Undefined for a host that is not GitHub. `github.com-work` and the like are aliases in SSH's settings. */
function gitHubHost(host: string) {
  if (/^(?:(?:ssh|www)\.)?github\.com(?:-|$)|^[\w-]*github[\w-]*$/.test(host)) return 'github.com';
  const isNamed = host === actionsServer().hostname || host === process.env.GH_HOST;
  return isNamed || /^github\.|\.ghe\.com$/.test(host) ? host : undefined;
}

/** For a remote on GitHub, which may serve any branch that is pushed, fails unless its Pages keep strangers out. */
export async function requirePrivatePagesAt(ledger: Ledger, address: string) {
  const rewritten = (await tryGit(ledger.dir, ['ls-remote', '--get-url', address])).stdout.toString().trim();
  for (const url of [address, rewritten]) {
    const [name = '', ...path] = remoteId(url).split('/');
    const host = gitHubHost(name);
    if (host) return requirePrivateOnGitHub(ledger, host, path.join('/'));
  }
}
