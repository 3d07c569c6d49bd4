// The tags that give a page its security policy, styles and scripts.
import { createHash } from 'node:crypto';
import { assetFolder, readAsset, readLockScript } from './renderer.js';

const hashSource = (script: string) => `'sha256-${createHash('sha256').update(script).digest('base64')}'`;

// Inline styles are allowed because Mermaid's diagrams use them. An inline script needs its hash.
function policy(sources: { script: string; other: string }) {
  const directives = [
    "default-src 'none'",
    `script-src ${sources.script}`,
    `style-src ${sources.other} 'unsafe-inline'`,
    `img-src ${sources.other} data:`,
    `connect-src ${sources.other}`,
    `form-action ${sources.other}`,
    "base-uri 'none'",
  ];
  return `<meta http-equiv="Content-Security-Policy" content="${directives.join('; ')}">`;
}

const text = (name: string) => readAsset(name).toString();

/** The theme's script is inline so that it runs before the first paint. Pagefind needs WebAssembly. */
export function linkedHead(base: string) {
  const assets = base + assetFolder();
  const theme = text('first-paint.js');
  return [
    policy({ script: `'self' 'wasm-unsafe-eval' ${hashSource(theme)}`, other: "'self'" }),
    `<script>${theme}</script>`,
    `<link rel="icon" href="${assets}icon.svg">`,
    `<link rel="stylesheet" href="${assets}site.css">`,
    `<script type="module" src="${assets}main.js"></script>`,
  ].join('');
}

/** For a file that stands alone. It carries the assets in `lazy`, which its script unpacks when they are needed. */
export function inlineHead(lazy: string[]) {
  const theme = text('first-paint.js');
  const main = text('main.js');
  return [
    policy({ script: `blob: ${hashSource(theme)} ${hashSource(main)}`, other: 'blob:' }),
    `<script>${theme}</script>`,
    `<link rel="icon" href="data:image/svg+xml;base64,${readAsset('icon.svg').toString('base64')}">`,
    `<style>${text('site.css')}</style>`,
    `<script type="module">${main}</script>`,
    ...lazy.map(
      (name) =>
        `<script type="text/plain" data-asset="${name}">${readAsset(name).toString('base64')}</script>`,
    ),
  ].join('');
}

/** For the page that asks for a site's passphrase. */
export function lockedHead() {
  const prompt = readLockScript('prompt.js');
  return [
    policy({ script: `'self' ${hashSource(prompt)}`, other: "'self'" }),
    '<meta name="robots" content="noindex"><link rel="icon" href="data:,">',
    `<style>${text('site.css')}</style><script type="module">${prompt}</script>`,
  ].join('');
}
