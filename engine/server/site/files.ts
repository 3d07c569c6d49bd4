import express, { Router } from 'express';
import { assetFolder } from '../../../site/build/renderer.js';
import { LIVE_HEADER, paths } from '../../../site/paths.js';
import { packagePath } from '../../../store/base/package.js';
import { nameEndpoint } from '../http/routes.js';

/** Serves a built site. */
export function siteFiles(dir: string) {
  const router = Router();
  router.use(({ path }, response, next) => {
    if (path === `/${paths.stamp}`) response.set(LIVE_HEADER, '1');
    next();
  });
  // Last-Modified counts whole seconds, and a page can change twice in one.
  router.use(express.static(dir, { cacheControl: false, lastModified: false }));
  router.use((_, response) =>
    response.status(404).sendFile(paths.notFound, { root: dir, cacheControl: false }),
  );
  return router;
}

/** Styles and scripts are Daybook's own, and the login page needs them. */
export const assetFiles = () =>
  Router().use(
    `/${assetFolder()}`,
    nameEndpoint('/assets/'),
    express.static(packagePath('dist/site/assets'), { immutable: true, maxAge: '1y' }),
  );
