// The list of the site's pages and assets.
import type { Ledger } from '../store/ledger/ledger.js';
import { siteSettings } from '../store/ledger/site-settings.js';
import { assetsPart } from './build/renderer.js';
import { commitParts } from './models/commits.js';
import { type Contents, contentsReader } from './models/contents.js';
import { conversationParts } from './models/conversations.js';
import { costParts } from './models/costs.js';
import { notFoundPart, unreadableParts } from './models/notices.js';
import { overviewPart } from './models/overview.js';
import { peopleParts } from './models/people.js';
import { projectParts } from './models/projects.js';
import { runListParts } from './models/run-list.js';
import { runParts } from './models/run/pages.js';
import { sessionListParts } from './models/session-list.js';
import { sessionParts } from './models/session/pages.js';
import { tableParts } from './models/tables.js';
import { workflowParts } from './models/workflows.js';
import type { Part, Site } from './page.js';
import { Clock } from './text/clock.js';

type Model = (site: Site, contents: Contents) => Part[] | Promise<Part[]>;

/** By the first name in their paths, so that a server need ask only one section's models for a page. */
export const SECTIONS: Record<string, Model> = {
  '': (site, contents) => [overviewPart(site, contents)],
  sessions: sessionListParts,
  commits: commitParts,
  conversations: conversationParts,
  costs: costParts,
  projects: projectParts,
  people: peopleParts,
  workflows: workflowParts,
  tables: tableParts,
  runs: runListParts,
};

export async function openSite(ledger: Ledger): Promise<Site> {
  const { title, timezone } = await ledger.settings(siteSettings);
  return { ledger, title, clock: new Clock(timezone) };
}

/** Reads only what lists need. A part reads the rest when its files are asked for. */
export async function listParts(site: Site): Promise<Part[]> {
  const contents = await contentsReader(site.ledger)();
  const lists = [[assetsPart()]];
  for (const model of [...Object.values(SECTIONS), sessionParts, runParts])
    lists.push(await model(site, contents));
  const parts = [...lists.flat(), ...unreadableParts(contents), notFoundPart()];
  // Two records may share a name until the next sync, and one must not overwrite the other's files.
  return [...new Map(parts.toReversed().map((part) => [part.key, part])).values()].reverse();
}
