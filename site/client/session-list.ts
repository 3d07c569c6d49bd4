import type { FilterNames } from '../../store/queries/filter-names.js';
import { fieldsOf, groupByDay, outcomeClass, type SessionRow } from '../models/session-rows.js';
import { paths } from '../paths.js';
import { filterSessions } from '../text/session-filters.js';
import { base, element, find } from './dom.js';
import { offerChoices, setUpFilterForm } from './filter-form.js';
import { afterUpdate, pageData } from './updates/hooks.js';

export const loadSessions = pageData<SessionRow[]>(base + paths.sessionIndex);
const loadNames = pageData<FilterNames>(base + paths.filterNames);

/** A session's values for each filter that offers a choice. */
const CHOICES: Record<string, (session: SessionRow) => string[]> = {
  project: ({ project }) => [project],
  agent: ({ agent }) => [agent],
  model: ({ models }) => models,
  user: ({ users }) => users,
  branch: ({ branches }) => branches,
  topic: ({ topics = [] }) => topics,
};

/** Rows are copies of one that the page was built with, so that their markup stands in one place. */
function showSessions(model: Element, sessions: SessionRow[]) {
  const showRow = (session: SessionRow & { grouped: boolean }) => {
    const row = model.cloneNode(true) as HTMLElement;
    row.classList.toggle('grouped', session.grouped);
    find('a', row)?.setAttribute('href', base + paths.session(session.name));
    for (const [name, text] of Object.entries(fieldsOf(session)))
      find(`[data-field=${name}]`, row)?.replaceChildren(...(text ? [text] : []));
    find('[data-field=outcome]', row)?.setAttribute('class', outcomeClass(session));
    return row;
  };
  const days = groupByDay(sessions).flatMap(({ heading, rows }) => [
    element('h2', {}, heading),
    element('ol', {}, ...rows.map(showRow)),
  ]);
  find('.session-rows')?.replaceChildren(...days);
}

/** The form has no field for the provider, which other pages' links may ask for. */
function providerChips(filters: URLSearchParams) {
  const provider = filters.get('provider');
  return provider ? [{ text: `Provider: ${provider}`, without: { provider: '' } }] : [];
}

export function setUpSessionList(form: HTMLFormElement) {
  const model = find('.session-row');
  if (!model) return;
  let offered: SessionRow[] | undefined;
  let names: FilterNames;
  const load = async () => {
    const [sessions, loadedNames] = await Promise.all([loadSessions(), loadNames()]);
    names = loadedNames;
    if (offered !== sessions)
      for (const [name, valuesOf] of Object.entries(CHOICES))
        offerChoices(form, name, sessions.flatMap(valuesOf));
    return (offered = sessions);
  };
  afterUpdate(() => load().catch(() => undefined));
  setUpFilterForm(form, {
    nouns: ['session', 'sessions'],
    load,
    select: (sessions, filters) => filterSessions(sessions, filters, names),
    show: (sessions) => showSessions(model, sessions),
    moreChips: providerChips,
  });
  // The choices should be there by the time that the reader opens one.
  setTimeout(() => void load().catch(() => undefined));
}
