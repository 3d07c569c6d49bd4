// Everything that `npm run build` makes, in dist/. It is made again only when the source or dist/ itself has changed.
import fs from 'node:fs';
import { describeBuild } from './describe-build.mjs';
import { fingerprint } from './fingerprint.mjs';

const STAMP = 'dist/.cache/built';
const SOURCE = ['{cli,content,engine,scripts,site,store}/**', '{package,tsconfig}*.json', 'astro.config.mjs'];

// The source is read before the build, so that a file which is saved meanwhile counts as changed next time.
const source = fingerprint(SOURCE);
const stamp = () => `${process.version} ${source} ${fingerprint(['dist/**', '!dist/build.json'])}`;

if (fs.existsSync(STAMP) && fs.readFileSync(STAMP, 'utf8') === stamp()) {
  describeBuild();
} else {
  await import('./bundle.mjs');
  await import('./compile-site.mjs');
  await import('./declare-types.mjs');
  fs.writeFileSync(STAMP, stamp());
}
