import { groupByDay, type SessionRow } from '../models/session-rows.js';
import { paths } from '../paths.js';
import { base, element, find, findAll } from './dom.js';
import { offerChoices, setUpFilterForm } from './filter-form.js';
import { afterUpdate, pageData } from './updates/hooks.js';

export const loadSessions = pageData<SessionRow[]>(base + paths.sessionIndex);

/** A session's values for each filter that offers a choice. */
const CHOICES: Record<string, (session: SessionRow) => string[]> = {
  project: ({ project }) => [project],
  agent: ({ agent }) => [agent],
  model: ({ models }) => models,
  user: ({ user }) => [user],
  branch: ({ branch }) => [branch],
};

function matches(session: SessionRow, name: string, wanted: string) {
  if (name === 'since') return session.lastDay >= wanted;
  if (name === 'until') return session.day <= wanted;
  if (name === 'q')
    return wanted
      .toLowerCase()
      .split(/\s+/)
      .every((word) => session.title.toLowerCase().includes(word));
  return !Object.hasOwn(CHOICES, name) || CHOICES[name]?.(session).includes(wanted);
}

/** Rows are copies of one that the page was built with, so that their markup stands in one place. */
function showSessions(model: Element, sessions: SessionRow[]) {
  const showRow = (session: SessionRow & { grouped: boolean }) => {
    const row = model.cloneNode(true) as HTMLElement;
    row.classList.toggle('grouped', session.grouped);
    row.classList.toggle('continued', Boolean(session.origin));
    find('a', row)?.setAttribute('href', base + paths.session(session.name));
    for (const field of findAll('[data-field]', row))
      field.textContent = String(session[field.dataset.field as keyof SessionRow]);
    return row;
  };
  const days = groupByDay(sessions).flatMap(({ heading, rows }) => [
    element('h2', {}, heading),
    element('ol', {}, ...rows.map(showRow)),
  ]);
  find('.session-rows')?.replaceChildren(...days);
}

export function setUpSessionList(form: HTMLFormElement) {
  const model = find('.session-row');
  if (!model) return;
  let offered: SessionRow[] | undefined;
  const load = async () => {
    const sessions = await loadSessions();
    if (offered === sessions) return sessions;
    offered = sessions;
    for (const [name, valuesOf] of Object.entries(CHOICES))
      offerChoices(form, name, sessions.flatMap(valuesOf));
    return sessions;
  };
  afterUpdate(() => load().catch(() => undefined));
  setUpFilterForm(form, {
    nouns: ['session', 'sessions'],
    load,
    select: (sessions, filters) => {
      const wanted = [...filters].filter(([, value]) => value);
      return sessions.filter((session) => wanted.every(([name, value]) => matches(session, name, value)));
    },
    show: (sessions) => showSessions(model, sessions),
  });
  // The choices should be there by the time that the reader opens one.
  setTimeout(() => void load().catch(() => undefined));
}
