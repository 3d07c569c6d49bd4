import fs from 'node:fs';
import glob from 'fast-glob';
import { expect, test } from 'vitest';
import { packagePath } from '../../../store/base/package.js';
import * as forSite from '../../../store/queries/for-site.js';
import * as shared from '../../../store/queries/index.js';

test('every query is in exactly one of the two lists', () => {
  const sources = glob.sync('{cli,engine,site,store}/**/*.ts', { cwd: packagePath(''), absolute: true });
  const defined = sources.flatMap(
    (file) => fs.readFileSync(file, 'utf8').match(/\w+(?= = defineQuery\()/g) ?? [],
  );
  expect([...Object.keys(shared), ...Object.keys(forSite)].sort()).toEqual(defined.sort());
});
