// Everything that a page loads at once. Pages read without it.
import { setUpBookmarks } from './bookmarks.js';
import { base, findAll } from './dom.js';
import { setUpDrawing } from './draw.js';
import { setUpKeys } from './keys.js';
import { setUpPanels } from './panels.js';
import { setUpPermalinks } from './permalinks.js';
import { keepFresh } from './refresh.js';
import { setUpSearch } from './search.js';
import { setUpSessionList } from './session-list.js';
import { setUpStamp } from './stamp.js';
import { setUpTableRows } from './table-rows.js';
import { setUpTheme } from './theme.js';
import { setUpTranscript } from './transcript.js';

setUpTheme();
setUpKeys();
setUpPanels();
setUpTranscript();
setUpPermalinks();
setUpDrawing();
findAll<HTMLDialogElement>('#search').forEach(setUpSearch);
findAll<HTMLFormElement>('#session-filters').forEach(setUpSessionList);
findAll<HTMLFormElement>('#row-filters').forEach(setUpTableRows);
findAll('[data-refresh]').forEach(keepFresh);
if (base) {
  setUpBookmarks();
  void setUpStamp();
}
