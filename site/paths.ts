// Where each page lives, below the base. The browser's code uses these too.

const segment = (name: string) => encodeURIComponent(name.toWellFormed());

/** Turns any name into a safe folder name. The hash keeps apart names that differ only in case or signs. */
function slug(name: string) {
  if (/^[a-z0-9]+(-[a-z0-9]+)*$/.test(name) && name.length <= 60) return name;
  const hash = [...name].reduce(
    (sum, letter) => Math.imul(sum ^ (letter.codePointAt(0) ?? 0), 16777619),
    2166136261,
  );
  return `${name
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .slice(0, 60)}_${(hash >>> 0).toString(36)}`;
}

const withFilters = (list: string, filters: Record<string, string>) =>
  `${list}?${new URLSearchParams(filters).toString()}`.replace(/\?$/, '');

export const paths = {
  project: (name: string) => `projects/${slug(name)}/`,
  session: (name: string) => `sessions/${segment(name)}/`,
  commit: (checkpoint: string) => `commits/${checkpoint}/`,
  conversation: (id: string) => `conversations/${slug(id)}/`,
  run: (id: string) => `runs/${segment(id)}/`,
  workflow: (id: string) => `workflows/${segment(id)}/`,
  table: (slug: string) => `tables/${segment(slug)}/`,
  sessions: (filters: Record<string, string> = {}) => withFilters('sessions/', filters),
  runs: (filters: Record<string, string> = {}) => withFilters('runs/', filters),
  runIndex: 'runs/index.json',
  sessionIndex: 'sessions/index.json',
  filterNames: 'sessions/names.json',
  costs: 'costs/',
  month: (month: string) => `costs/${month}/`,
  calendar: (year?: string) => `costs/calendar/${year ? `${year}/` : ''}`,
  usageIndex: 'costs/facts/index.json',
  usageOf: (month: string) => `costs/facts/${month}.json`,
  profileOfMonth: (month: string) => `costs/${month}/profile/`,
  profileFactsOf: (month: string) => `costs/${month}/profile/facts.json`,
  people: 'people/',
  person: (name: string) => `people/${slug(name)}/`,
  stamp: 'stamp.json',
  notFound: '404.html',
  search: 'pagefind/',
  /** A locked site's service worker forgets its keys when this is asked for. */
  lock: 'lock',
};

/** Page 1 is the folder itself. */
export const numberedPage = (folder: string, number: number) =>
  number === 1 ? folder : `${folder}page/${number}/`;

export const entryAnchor = (id: string) => `e-${id}`;

export const fragment = (anchor: string) => `#${segment(anchor).replaceAll('%3A', ':')}`;

/** The state of the ledger that a site or a page shows. */
export interface Version {
  commit: string;
  /** When it was committed, as pages show a time. */
  time: string;
  /** Changes whenever any page could: with the commit, the settings or Daybook itself. */
  revision: string;
}

/** Something that keeps a site from being up to date. */
export interface Notice {
  title: string;
  text: string;
}

/** The one file that changes with every commit. Open pages poll it. */
export interface Stamp extends Version {
  /** The revision of the search index, or null when the site has none. */
  search: string | null;
  problems?: Notice[];
  /** From a server, the token that this browser's forms need now. */
  form_token?: string;
}

export const describeStamp = ({ commit, time }: Version) => `Ledger at ${commit.slice(0, 7)}, ${time}`;

/** Marks the requests with which an open page keeps up to date, which are nobody's visits. */
export const POLL_HEADER = 'Daybook-Poll';

/** How a locked site's service worker answers a script's request while it has no keys. */
export const LOCKED_STATUS = 423;

/** On this channel, a locked site's tabs hear that one of them has locked it. */
export const lockChannel = (base: string) => `daybook-lock ${base}`;

/** Set on the stamp by a server, whose search index may be yet to come. */
export const LIVE_HEADER = 'Daybook-Live';

/** Tells the browser which of a record's pages holds each anchor. */
export const anchorsFile = (folder: string, pages: { path: string; anchors: string[] }[]) => ({
  path: `${folder}anchors.json`,
  content: JSON.stringify(
    Object.fromEntries(pages.map(({ path, anchors }) => [path.slice(folder.length), anchors])),
  ),
});
