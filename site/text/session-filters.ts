// The filters of the session list. They match as `listConditions` does in SQL, and a test compares the two.
import type { FilterNames } from '../../store/queries/filter-names.js';
import type { SessionRow } from '../models/session-rows.js';

type Test = (session: SessionRow) => boolean;

/** SQLite ignores the case of these letters alone. */
const folded = (text: string) => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
const isSame = (a: string, b: string) => folded(a) === folded(b);

/** The end of a folder or a remote counts only where no project has that name. */
function inProject(wanted: string, { projects }: FilterNames): Test {
  const isName = projects.some(({ name }) => isSame(name, wanted));
  const found = projects.filter(
    ({ name, project_id, shown_id }) =>
      [name, project_id, shown_id].some((each) => isSame(each, wanted)) ||
      (!isName && folded(project_id.replaceAll('\\', '/')).endsWith(`/${folded(wanted)}`)),
  );
  return ({ project }) => found.some(({ name }) => name === project);
}

function byPerson(wanted: string, { people }: FilterNames): Test {
  const person = people.find(({ alias }) => isSame(alias, wanted))?.person ?? wanted;
  return ({ users }) => users.some((user) => isSame(user, person));
}

function withModel(wanted: string): Test {
  const isWanted = (model: string) =>
    isSame(model.slice(0, wanted.length), wanted) && /^(-20\d\d|$)/.test(model.slice(wanted.length));
  return ({ models }) => models.some(isWanted);
}

function fromProvider(wanted: string, names: FilterNames): Test {
  const theirs = names.models.filter(({ provider }) => isSame(provider ?? '', wanted));
  return ({ models }) => theirs.some(({ model }) => models.includes(model));
}

function withWords(wanted: string): Test {
  const words = wanted.toLowerCase().split(/\s+/);
  return ({ title }) => words.every((word) => title.toLowerCase().includes(word));
}

const TESTS = new Map<string, (wanted: string, names: FilterNames) => Test>([
  ['q', withWords],
  ['project', inProject],
  ['user', byPerson],
  ['model', withModel],
  ['provider', fromProvider],
  ['agent', (wanted) => (session) => isSame(session.agent, wanted)],
  ['branch', (wanted) => (session) => session.branches.includes(wanted)],
  ['outcome', (wanted) => (session) => session.outcome === wanted],
  ['topic', (wanted) => (session) => (session.topics ?? []).some((topic) => isSame(topic, wanted))],
  ['min_quality', (wanted) => (session) => (session.quality ?? NaN) >= Number(wanted)],
  // Either may be a day or a month.
  ['since', (wanted) => (session) => session.lastDay >= wanted],
  ['until', (wanted) => (session) => session.day.slice(0, wanted.length) <= wanted],
]);

export function filterSessions(sessions: SessionRow[], filters: URLSearchParams, names: FilterNames) {
  const tests = [...filters].flatMap(([name, wanted]) => (wanted && TESTS.get(name)?.(wanted, names)) || []);
  return sessions.filter((session) => tests.every((test) => test(session)));
}
