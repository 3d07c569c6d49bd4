import express, { type ErrorRequestHandler, Router } from 'express';
import { LIVE_HEADER, paths } from '../../site/paths.js';

/** Each page names its own security policy. These are what only a header can say. */
const HEADERS = {
  'Content-Security-Policy': "frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-cache',
};

/** Serves a built site. */
export function siteFiles(dir: string) {
  const router = Router();
  router.use(({ path }, response, next) => {
    response.set(HEADERS);
    if (path === `/${paths.stamp}`) response.set(LIVE_HEADER, '1');
    if (path.startsWith('/assets/')) response.set('Cache-Control', 'max-age=31536000, immutable');
    next();
  });
  // Last-Modified counts whole seconds, and a page can change twice in one.
  router.use(express.static(dir, { cacheControl: false, lastModified: false }));
  router.use((_, response) =>
    response.status(404).set(HEADERS).sendFile(paths.notFound, { root: dir, cacheControl: false }),
  );
  router.use(hideDetails);
  return router;
}

/** Express would send a stack trace, with this machine's paths in it. */
const hideDetails: ErrorRequestHandler = (error: { status?: number }, _, response, next) =>
  response.headersSent ? next(error) : void response.sendStatus(error.status ?? 500);
