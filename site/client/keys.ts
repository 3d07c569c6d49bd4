import { paths } from '../paths.js';
import { toggleBookmark } from './bookmarks.js';
import { announce, base, find, findAll, onClick } from './dom.js';
import { finishMove, move } from './moving.js';
import { loadSessions } from './session-list.js';
import { recall, remember } from './storage.js';

function openDialog(id: string) {
  const dialog = find<HTMLDialogElement>(`#${id}`);
  if (dialog?.open === false) dialog.showModal();
  if (dialog) find<HTMLInputElement>('[type=search]', dialog)?.select();
}

/** Neighbours are looked up rather than built in, so that a new session changes no other session's page. */
async function goToSession(direction: 1 | -1) {
  const name = find('[data-session]')?.dataset.session;
  if (!name || !base) return;
  const sessions = await loadSessions();
  const neighbour = sessions[sessions.findIndex((session) => session.name === name) + direction];
  if (neighbour) location.assign(base + paths.session(neighbour.name));
  else announce(direction > 0 ? 'This is the oldest session' : 'This is the newest session');
}

const SINGLE_KEYS = new Map<string, () => unknown>([
  ['j', () => move(1)],
  ['k', () => move(-1)],
  [']', () => goToSession(1)],
  ['[', () => goToSession(-1)],
  ['f', () => find('#full-record')?.click()],
  ['b', () => base && toggleBookmark()],
  ['/', () => openDialog('search')],
  ['?', () => openDialog('help')],
]);

const isTyping = ({ target }: KeyboardEvent) =>
  target instanceof Element &&
  target.closest('input:not([type=checkbox]), select, textarea, dialog') !== null;

export function setUpKeys() {
  // Other scripts may yet open or close folds, which moves the messages.
  setTimeout(finishMove);
  const enabled = find<HTMLInputElement>('#single-keys');
  if (enabled) enabled.checked = recall('single-keys') === null;
  enabled?.addEventListener('change', () => remember('single-keys', enabled.checked ? null : 'off'));

  document.addEventListener('keydown', (event) => {
    // Some keyboards type brackets with AltGr, which reports Control too.
    const isChord = event.metaKey || (event.ctrlKey && !event.getModifierState('AltGraph'));
    const single = !isChord && enabled?.checked && !isTyping(event) && SINGLE_KEYS.get(event.key);
    const act = isChord && event.key === 'k' && base ? () => openDialog('search') : single;
    if (!act) return;
    event.preventDefault();
    act();
  });
  onClick('[data-opens]', ({ dataset }) => openDialog(dataset.opens ?? ''));
  // Only a click on the backdrop has the dialog itself as its target.
  onClick('dialog', (dialog, { target }) => target === dialog && (dialog as HTMLDialogElement).close());
  if (/Mac|iP/.test(navigator.userAgent))
    findAll('kbd[data-chord]').forEach((key) => (key.textContent = '⌘ K'));
}
