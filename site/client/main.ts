// Everything that a page loads at once. Pages read without it.
import { setUpBookmarks } from './bookmarks.js';
import { base } from './dom.js';
import { setUpDrawing } from './draw.js';
import { setUpForms } from './forms.js';
import { setUpKeys } from './keys.js';
import { setUpPanels } from './panels.js';
import { setUpPermalinks } from './permalinks.js';
import { setUpSearch } from './search.js';
import { setUpSessionList } from './session-list.js';
import { setUpTableRows } from './table-rows.js';
import { setUpTheme } from './theme.js';
import { setUpTranscript } from './transcript.js';
import { setUpUpdates } from './updates/follow.js';
import { attach } from './updates/hooks.js';

if (base) setUpUpdates();
setUpTheme();
setUpForms();
setUpKeys();
setUpPanels();
setUpTranscript();
setUpPermalinks();
setUpDrawing();
attach('#search', setUpSearch);
attach('#session-filters', setUpSessionList);
attach('#row-filters', setUpTableRows);
if (base) setUpBookmarks();
