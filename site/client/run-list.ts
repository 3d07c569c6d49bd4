import type { Value } from '../models/elements.js';
import { runCells, type RunRow } from '../text/run-rows.js';
import { base, element, find, findAll } from './dom.js';
import { offerChoices, setUpFilterForm } from './filter-form.js';
import { afterUpdate, pageData } from './updates/hooks.js';

function matches(run: RunRow, name: string, wanted: string) {
  if (name === 'since') return run.day >= wanted;
  if (name === 'until') return run.day <= wanted;
  if (name === 'workflow' || name === 'outcome' || name === 'trigger') return run[name] === wanted;
  if (name !== 'q') return true;
  const text = [run.id, run.note, run.retryOf].join('\n').toLowerCase();
  return wanted
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}

/** As the components Grid and Value make it. */
function cellOf({ text, to, tone, note }: Value, className = '') {
  const value = to ? element('a', { href: `${base}${to}` }, text) : element('span', {}, text);
  if (tone) value.className = `status ${tone}`;
  return element('td', { className }, value, note ? element('small', {}, note) : '');
}

function showRuns(runs: RunRow[]) {
  const headers = findAll('#runs th');
  find('#runs tbody')?.replaceChildren(
    ...runs.map((run) =>
      element('tr', {}, ...runCells(run).map((cell, at) => cellOf(cell, headers[at]?.className))),
    ),
  );
  find('#runs')?.toggleAttribute('hidden', runs.length === 0);
  find('#waiting')?.toggleAttribute('hidden', location.search !== '');
}

export function setUpRunList(form: HTMLFormElement) {
  const loadRuns = pageData<RunRow[]>(form.dataset.source ?? '');
  const load = async () => {
    const runs = await loadRuns();
    for (const name of ['workflow', 'trigger'] as const)
      offerChoices(
        form,
        name,
        runs.map((run) => run[name]),
      );
    return runs;
  };
  setUpFilterForm(form, {
    nouns: ['run', 'runs'],
    load,
    select(runs, filters) {
      const wanted = [...filters].filter(([, value]) => value);
      return runs.filter((run) => wanted.every(([name, value]) => matches(run, name, value)));
    },
    show: showRuns,
  });
  // The choices should be there by the time that the reader opens one.
  const loadChoices = () => load().catch(() => undefined);
  setTimeout(() => void loadChoices());
  afterUpdate(loadChoices);
}
