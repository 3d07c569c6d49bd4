import { isObject, type JsonObject, tryParseJson } from '../../../store/base/json.js';
import { KB } from '../../../store/base/limits.js';
import { plural } from '../../../store/base/text/format.js';
import { committedFile, currentCommit, graphAsRun, pathRevisions } from '../../../store/queries/for-site.js';
import { runDetails, showRun } from '../../../store/queries/runs.js';
import { hasEnded, isFileReference } from '../../../store/records/runs/format.js';
import type { Page, Part, Site, SiteFile } from '../../page.js';
import { anchorsFile, numberedPage, paths } from '../../paths.js';
import { markupFor } from '../../text/markup.js';
import { Attachments } from '../attachments.js';
import type { Contents } from '../contents.js';
import { brief, formatBytes, numberedPager } from '../elements.js';
import type { RunProps } from '../views.js';
import { fillPages, fitting, PAGE_BYTES, weigh } from '../weight.js';
import type { RunClosing, RunOpening } from './items.js';
import { adviceOf, factsOf, pathTaken, type RunGraph } from './opening.js';
import { type Details, stepsOf, timelineOf, valuePanel } from './steps.js';
import { asItIsNow, REFRESH_MS } from './under-way.js';

const ARTIFACT_LIST_BYTES = 64 * KB;

export async function runParts(site: Site, { runs }: Contents): Promise<Part[]> {
  const revisions = await pathRevisions(site.ledger, { paths: runs.map(({ path }) => path) });
  const graphs = new Map<string, Promise<RunGraph | null>>();
  const graphOf = ({ run, definition: { path } }: Details) => {
    const graph = graphs.get(path) ?? graphAsRun(site.ledger, { workflow: run.workflow_id, path });
    graphs.set(path, graph);
    return graph;
  };
  return runs.map(({ run_id: id, retried_by, approvals }, at) => ({
    key: paths.run(id),
    revision: `${revisions[at]} ${retried_by ?? ''} ${approvals.map(({ decided_at }) => decided_at).join()}`,
    async *files() {
      const details = await runDetails(site.ledger, { id });
      yield* await runFiles(site, details, await graphOf(details));
    },
  }));
}

/** One run's part as a server makes it. Until the run has ended, it is made anew for each request. */
export async function servedRunPart(site: Site, id: string): Promise<Part> {
  const { commit } = await currentCommit(site.ledger, {});
  const { run_id, status } = await showRun(site.ledger, { id });
  const isUnderWay = status === 'queued' || status === 'running';
  return {
    key: paths.run(run_id),
    revision: isUnderWay ? String(performance.now()) : commit,
    async *files() {
      const details = await runDetails(site.ledger, { id: run_id });
      const graph = await graphAsRun(site.ledger, {
        workflow: details.run.workflow_id,
        path: details.definition.path,
      });
      if (!isUnderWay) return yield* await runFiles(site, details, graph);
      for (const file of await runFiles(site, await asItIsNow(site, details), graph))
        yield 'page' in file ? { ...file, page: { ...file.page, updates: { refreshMs: REFRESH_MS } } } : file;
    },
  };
}

async function runFiles(site: Site, details: Details, graph: RunGraph | null): Promise<SiteFile[]> {
  const { run } = details;
  const folder = paths.run(run.run_id);
  const attachments = new Attachments(folder, markupFor());
  const outputs = new Map<string, JsonObject>();
  for (const [node, output] of Object.entries(run.outputs))
    outputs.set(node, await whole(site, details, output));

  const end = details.attempts.findLast(({ type, status }) => type === 'end' && status === 'completed');
  const result = outputs.get(end?.node ?? '')?.result;
  const opening: RunOpening = {
    advice: adviceOf(details, site.clock),
    result: result ? valuePanel(attachments, result) : undefined,
    graph: graph ? await pathTaken(details, graph, outputs) : undefined,
    timeline: timelineOf(details, site.clock),
  };
  const steps = stepsOf(details, outputs, attachments);
  const closing = await closingOf(site, details, attachments);
  const cuts = fillPages([...steps, closing], PAGE_BYTES, PAGE_BYTES - weigh(opening));

  const title = `${brief(run.workflow_id)}, ${site.clock.full(run.started_at)}`;
  const shared = {
    folder: cuts.length > 1 ? folder : undefined,
    heading: {
      title,
      trail: [
        { text: 'Runs', to: 'runs/' },
        { text: brief(run.workflow_id), to: paths.workflow(run.workflow_id) },
      ],
      about: `Run · ${run.run_id}`,
    },
    facts: factsOf(details, site.clock),
    isOpen: !hasEnded(run.status),
  };
  const pages = cuts.map((items, at) => {
    const attempts = items.filter((item) => 'anchor' in item);
    const own = {
      attempts,
      opening: at === 0 ? opening : undefined,
      closing: items.includes(closing) ? closing : undefined,
    };
    const props: RunProps = { ...shared, ...own, pager: numberedPager(folder, at + 1, cuts.length) };
    const page: Page = { view: 'Run', title, props };
    return {
      path: numberedPage(folder, at + 1),
      page,
      anchors: attempts.map(({ anchor }) => anchor),
    };
  });
  return [...pages, ...(pages.length > 1 ? [anchorsFile(folder, pages)] : []), ...attachments.files];
}

/** A large value is in a file beside the run. Where that is damaged, its preview stands in. */
async function whole({ ledger }: Site, { path }: Details, value: JsonObject) {
  if (!isFileReference(value)) return value;
  const stored = tryParseJson(
    (await committedFile(ledger, { path: `${path}/${value._file}` }))?.toString() ?? '',
  );
  return isObject(stored) ? stored : value;
}

async function closingOf(site: Site, details: Details, attachments: Attachments): Promise<RunClosing> {
  const { run, definition, path } = details;
  const listed = fitting(details.artifacts, ARTIFACT_LIST_BYTES);
  const artifacts = [];
  for (const { name, path, size } of listed) {
    // As .bin, no server will send it as a page, whatever it holds.
    const to = attachments.add('bin', (await committedFile(site.ledger, { path })) ?? '');
    artifacts.push({ name: brief(name, 160), saveAs: name.split('/').at(-1), size: formatBytes(size), to });
  }
  const others = details.artifacts.length - listed.length;
  return {
    artifacts,
    moreArtifacts: others ? `The ledger holds ${plural(others, 'other')} in ${path}/artifacts/.` : undefined,
    event: valuePanel(attachments, {
      ...run.event,
      payload: await whole(site, details, run.event.payload),
    }),
    definition: definition.source
      ? attachments.panel(definition.source, { format: 'lines', language: 'yaml', label: 'workflow.yaml' })
      : undefined,
  };
}
