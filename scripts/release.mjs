// npm run release -- [--out DIR] [--repository OWNER/NAME] [--signing-key FILE] [--quick]
// Packs the built Daybook for the system that this runs on.
import fs from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { describeRelease, gatherApplication, gatherPackage } from './release/gather.mjs';
import { inScratchFolder, writeChecksum } from './release/output.mjs';
import { writeArchive, writeDeb, writeDmg, writeNpmPackage } from './release/packages.mjs';

const { values: options } = parseArgs({
  options: {
    out: { type: 'string', default: 'release' },
    repository: { type: 'string' },
    'signing-key': { type: 'string' },
    // Larger files, sooner.
    quick: { type: 'boolean' },
  },
});

await inScratchFolder(async (scratch) => {
  const key = options['signing-key']
    ? fs.readFileSync(options['signing-key'], 'utf8')
    : process.env.DAYBOOK_SIGNING_KEY;
  const build = describeRelease({ repository: options.repository || undefined, key, scratch });
  const job = { build, scratch, level: options.quick ? 1 : 9 };
  const [out, stem] = [resolve(options.out), `daybook-${build.version}`];
  const write = async (name, writer, folder) => {
    await writer(join(out, name), folder, job);
    writeChecksum(join(out, name));
  };
  fs.mkdirSync(out, { recursive: true });

  const folder = gatherPackage(join(scratch, 'package'));
  await write(`${stem}.tgz`, writeNpmPackage, folder);
  gatherApplication(folder);
  const native = `${stem}-${process.platform}-${process.arch}`;
  await write(`${native}.tar.gz`, writeArchive, folder);
  if (process.platform === 'linux') await write(`${native}.deb`, writeDeb, folder);
  if (process.platform === 'darwin') await write(`${native}.dmg`, writeDmg, folder);
});
