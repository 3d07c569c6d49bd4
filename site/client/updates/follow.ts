// Keeps a page up to date for as long as somebody looks at it, and says when it cannot.
import { LOCKED_STATUS, type Notice, type Stamp } from '../../paths.js';
import { OPEN_PROBLEMS } from '../../vault.js';
import { base, fetchJson, findAll } from '../dom.js';
import { hasPassphrase, setUpLocking, showPrompt } from './locking.js';
import { type LinkedNotice, NOTICES, showNotices } from './notices.js';
import { canUpdate, refreshInterval, setUpPage, updatePage, versionIn } from './page.js';
import { readStamp, Refusal, showVersion } from './stamp.js';

const PAUSE_MS = { served: 400, built: 5000, troubled: 1500 };

/** Undefined until a built page has been compared with its site. */
let version = versionIn(document);
const isServed = version !== undefined;
let refreshAt = performance.now() + refreshInterval();
let isOutdatedForGood = false;
let failures = 0;

/** The stamp is read before the page, so a page never claims a later commit than it shows. */
async function catchUp(stamp: Stamp) {
  const isDue = stamp.revision !== version?.revision || performance.now() >= refreshAt;
  if (!canUpdate || isOutdatedForGood || !isDue) return;
  const started = performance.now();
  // A plain host may tell versions apart only by the second, so after a change it is not asked to compare them.
  const page = await updatePage(version && !isServed ? 'reload' : 'no-cache');
  // A page that is slow to make, such as a very long recording's, must leave the server time for others.
  refreshAt = performance.now() + Math.max(refreshInterval(), performance.now() - started);
  if (page) version = versionIn(page) ?? stamp;
  else isOutdatedForGood = true;
}

function noticeFor(error: unknown): LinkedNotice | undefined {
  const status = error instanceof Refusal ? error.status : undefined;
  if (hasPassphrase && status === 401) return NOTICES.newPassphrase();
  if (status === 0 || status === 401 || status === 403) return NOTICES.loggedOut(isServed);
  if (isServed && (status === 500 || status === 503)) return NOTICES.failing();
  // One lost request is no news.
  return failures > 1 ? NOTICES.noAnswer() : undefined;
}

async function check() {
  let notices: LinkedNotice[] = [];
  try {
    const stamp = await readStamp();
    notices = hasPassphrase ? await fetchJson<Notice[]>(base + OPEN_PROBLEMS) : (stamp.problems ?? []);
    // A login in another tab changes the token that this tab's forms need.
    for (const field of findAll<HTMLInputElement>('input[name=form_token]'))
      field.value = stamp.form_token ?? field.value;
    await catchUp(stamp);
    failures = 0;
    if (isOutdatedForGood) notices.push(NOTICES.newVersion());
  } catch (error) {
    if (hasPassphrase && error instanceof Refusal && error.status === LOCKED_STATUS) return showPrompt();
    failures++;
    const notice = noticeFor(error);
    if (notice) notices.push(notice);
  }
  if (version) showVersion(version);
  showNotices(notices);
}

let timer: ReturnType<typeof setTimeout> | undefined;
let isChecking = false;

async function checkNow() {
  clearTimeout(timer);
  if (isChecking || document.hidden) return;
  isChecking = true;
  await check().finally(() => (isChecking = false));
  const pause = isServed ? (failures ? PAUSE_MS.troubled : PAUSE_MS.served) : PAUSE_MS.built;
  timer = setTimeout(() => void checkNow(), pause);
}

/** A browser may keep a whole page for its Back button, and its reader may have logged out or locked the site since. */
async function askAgain() {
  document.body.style.visibility = 'hidden';
  if (await readStamp().catch(() => undefined)) document.body.style.visibility = '';
  else location.reload();
}

/** Call it before any other script has changed the page. */
export function setUpUpdates() {
  setUpPage();
  addEventListener('pageshow', ({ persisted }) => {
    if (persisted && (isServed || hasPassphrase)) void askAgain();
    if (persisted) void checkNow();
  });
  for (const event of ['focus', 'online']) addEventListener(event, () => void checkNow());
  document.addEventListener('visibilitychange', () => void checkNow());
  if (hasPassphrase) setUpLocking();
  void checkNow();
}
