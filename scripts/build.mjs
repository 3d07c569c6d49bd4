// Everything that `npm run build` makes, in dist/.
await import('./bundle.mjs');
await import('./compile-site.mjs');
await import('./declare-types.mjs');
