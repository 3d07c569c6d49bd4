// What goes into a release. Only named files do, so nothing of the environment can.
import { execFileSync } from 'node:child_process';
import { createPrivateKey, createPublicKey, sign } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { write } from './output.mjs';

const read = (file) => JSON.parse(fs.readFileSync(file, 'utf8'));

function readKey(pem) {
  try {
    const key = createPrivateKey(pem);
    if (key.asymmetricKeyType === 'ed25519') return key;
  } catch {
    // The advice below serves both cases.
  }
  throw new Error(
    'The signing key must be an Ed25519 key in PEM. Make one with `openssl genpkey -algorithm ed25519`.',
  );
}

function signRules(key, scratch) {
  const ask = [join(process.cwd(), 'dist/daybook.cjs'), 'redact', 'rules', '--json'];
  const env = { PATH: process.env.PATH, HOME: scratch, DAYBOOK_HOME: scratch };
  const { built_in_hash } = JSON.parse(execFileSync(process.execPath, ask, { cwd: scratch, env }));
  return {
    signature: sign(null, Buffer.from(`daybook-rules:${built_in_hash}`), key).toString('base64'),
    public_key: createPublicKey(key).export({ type: 'spki', format: 'pem' }),
  };
}

export function describeRelease({ repository, key, scratch }) {
  if (repository && !/^[\w.-]+\/[\w.-]+$/.test(repository))
    throw new Error('Give --repository as owner/name.');
  return {
    ...read('dist/build.json'),
    repository,
    signed_rules: key ? signRules(readKey(key), scratch) : undefined,
  };
}

export function gatherPackage(folder) {
  const { scripts, devDependencies, ...manifest } = read('package.json');
  write(join(folder, 'package.json'), JSON.stringify(manifest, null, 2));
  for (const name of ['dist', 'content', 'LICENSE', 'README.md'])
    fs.cpSync(name, join(folder, name), { recursive: true, filter: (path) => !path.endsWith('.cache') });
  return folder;
}

/** Adds this Node, and the locked dependencies that were installed for this system. */
export function gatherApplication(folder) {
  if (process.config.variables.node_shared)
    throw new Error("This Node needs the system's libraries. Release with one from nodejs.org.");
  const isWindows = process.platform === 'win32';
  fs.copyFileSync(process.execPath, join(folder, isWindows ? 'node.exe' : 'node'));
  const licence = join(dirname(process.execPath), isWindows ? '' : '..', 'LICENSE');
  if (fs.existsSync(licence)) fs.copyFileSync(licence, join(folder, 'LICENSE-node'));
  for (const [path, { dev }] of Object.entries(read('package-lock.json').packages)) {
    if (!path || dev || path.endsWith('-musl') || !fs.existsSync(path)) continue;
    const filter = (file) => !file.slice(path.length).includes('node_modules');
    fs.cpSync(path, join(folder, path), { recursive: true, dereference: true, filter });
  }
  if (isWindows)
    write(join(folder, 'bin/daybook.cmd'), '@"%~dp0..\\node.exe" "%~dp0..\\dist\\daybook.cjs" %*\r\n');
}
