// Astro compiles the site's components once, into a renderer that `daybook build` calls for each page.
import { fileURLToPath } from 'node:url';
import { defineConfig, passthroughImageService } from 'astro/config';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

const daybook = {
  name: 'daybook',
  hooks: {
    'astro:config:setup': ({ command, addMiddleware }) => {
      if (command === 'dev') addMiddleware({ entrypoint: here('site/dev.ts'), order: 'pre' });
    },
    'astro:config:done': ({ setAdapter }) =>
      setAdapter({
        name: 'daybook',
        serverEntrypoint: here('site/adapter.ts'),
        exports: ['render'],
        supportedAstroFeatures: { serverOutput: 'stable', sharpImageService: 'stable' },
      }),
  },
};

export default defineConfig({
  srcDir: 'site',
  outDir: 'dist/.cache/renderer',
  cacheDir: 'dist/.cache/astro',
  output: 'server',
  adapter: daybook,
  // Scoping then adds no specificity, and its class is shorter than the default's attribute.
  scopedStyleStrategy: 'where',
  build: { inlineStylesheets: 'never' },
  image: { service: passthroughImageService() },
  devToolbar: { enabled: false },
  // The stylesheet is minified with the other assets, in scripts/compile-site.mjs.
  vite: { cacheDir: 'dist/.cache/vite', build: { cssMinify: false } },
});
