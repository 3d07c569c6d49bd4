import type { SSRManifest } from 'astro';
import { App } from 'astro/app';
import type { Locals } from './page.js';

/** The entry of the precompiled renderer. Astro calls it with its manifest. */
export function createExports(manifest: SSRManifest) {
  // The frame's head brings in the styles, since only it knows the base and whether they must be inline.
  for (const route of manifest.routes) route.styles = [];
  const app = new App(manifest, false);
  return {
    render: async (locals: Locals) => {
      const response = await app.render(new Request('http://localhost/'), { locals });
      if (!response.ok) throw new Error(`The page "${locals.page.title}" failed to render.`);
      return Buffer.from(await response.arrayBuffer());
    },
  };
}
