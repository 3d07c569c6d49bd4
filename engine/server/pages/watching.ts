// Watching a session while it is being recorded on the server's machine.
import { watchedFiles } from '../../../site/models/session/watched.js';
import type { Part } from '../../../site/page.js';
import { numberedPage, paths } from '../../../site/paths.js';
import type { Ledger } from '../../../store/ledger/ledger.js';
import { isDeleted, nameOfFolder } from '../../../store/records/sessions/identity.js';
import { folderInLedger } from '../../sessions/recordings/file.js';
import { previewOf } from '../../sessions/recordings/preview.js';
import { allRecordings, type Recording } from '../../sessions/recordings/recording.js';
import type { RequestContext } from '../http/request-context.js';
import type { Route } from '../http/routes.js';
import { sendSiteFile } from '../site/files.js';

/** Leads to the end of the session's last page. */
const LATEST = 'latest';

const folderOf = (shortId: string) => `admin/live/${shortId}/`;

export const watchPath = (shortId: string) => folderOf(shortId) + LATEST;

/** Another ledger has other readers and other rules, so its recordings are not shown. */
export const watchableRecordings = (ledger: Ledger) =>
  allRecordings().filter(
    ({ ledger: dir, state }) => dir === ledger.dir && ['recording', 'paused'].includes(state),
  );

async function partFor({ services: { site } }: RequestContext, recording: Recording): Promise<Part> {
  const key = folderOf(recording.short_id);
  const preview = await previewOf(site.ledger, recording);
  return {
    key,
    revision: preview.revision,
    async *files() {
      yield* watchedFiles(await preview.show(), (await site.open()).clock, key);
    },
  };
}

/** Once the session is filed, its address leads to its page in the site. */
async function afterRecording(context: RequestContext, shortId: string, below: string) {
  const folder = await folderInLedger(context.services.ledger, shortId);
  if (folder)
    return context.redirect(`/${paths.session(nameOfFolder(folder))}${below === LATEST ? '' : below}`);
  return context.refuse(
    404,
    'not-recording',
    'This session is not being recorded here.',
    'See those that are at /admin/live/.',
  );
}

async function watchPage(context: RequestContext) {
  const { site, ledger } = context.services;
  const shortId = String(context.request.params.id);
  const below = context.request.path.split('/').slice(4).join('/');
  const recording = watchableRecordings(ledger).find(({ short_id }) => short_id === shortId);
  if (!recording || (await isDeleted(await ledger.head(), shortId)))
    return afterRecording(context, shortId, below);
  const part = await partFor(context, recording);
  if (below === LATEST) {
    let last = 1;
    while (await site.findIn(part, numberedPage(part.key, last + 1))) last++;
    return context.redirect(`/${numberedPage(part.key, last)}#end`);
  }
  const file = await site.findIn(part, part.key + below);
  // The masthead then marks the server's own section.
  await sendSiteFile(site, context.response, file && 'page' in file ? { ...file, path: 'account/' } : file);
}

export const watchRoute: Route = {
  method: 'get',
  path: '/admin/live/:id/{*file}',
  needs: 'admin',
  handle: watchPage,
};
