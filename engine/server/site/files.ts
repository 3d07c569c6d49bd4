// Sends the site's pages and files, each as the ledger has it at the moment of the request.
import { extname } from 'node:path';
import express, { type RequestHandler, type Response, Router } from 'express';
import { assetFolder } from '../../../site/build/renderer.js';
import { NOT_FOUND } from '../../../site/models/notices.js';
import type { SiteOnRequest } from '../../../site/on-request/site.js';
import type { SiteFile } from '../../../site/page.js';
import { paths, type Version } from '../../../site/paths.js';
import { packagePath } from '../../../store/base/package.js';
import type { Services } from '../http/request-context.js';
import { nameEndpoint } from '../http/routes.js';

/** A page's version is read before anything that the page shows, so that it never claims a later commit. */
export const noteVersion =
  ({ site }: Services): RequestHandler =>
  async (_request, response, next) => {
    response.locals.version = await site.version();
    next();
  };

export async function sendSiteFile(site: SiteOnRequest, response: Response, file: SiteFile | undefined) {
  if (file && 'content' in file) return void response.type(extname(file.path)).send(file.content);
  const { version } = response.locals as { version?: Version };
  const html = await site.render(file?.path ?? paths.notFound, file?.page ?? NOT_FOUND, { version });
  response
    .status(file ? 200 : 404)
    .type('html')
    .send(html);
}

function isReadable(path: string) {
  try {
    return !decodeURIComponent(path).includes('\0');
  } catch {
    return false;
  }
}

export const siteFiles =
  (site: SiteOnRequest): RequestHandler =>
  async ({ method, path: address, url }, response) => {
    const path = address.slice(1);
    const find = (wanted: string) =>
      ['GET', 'HEAD'].includes(method) && isReadable(wanted) && !wanted.startsWith('/')
        ? site.find(wanted)
        : undefined;
    const file = await find(path);
    if (!file && !path.endsWith('/') && (await find(`${path}/`)))
      return response.redirect(301, `${address}/${url.slice(address.length)}`);
    await sendSiteFile(site, response, file);
  };

/** Styles and scripts are Daybook's own, and the login page needs them. */
export const assetFiles = () =>
  Router().use(
    `/${assetFolder()}`,
    nameEndpoint('/assets/'),
    express.static(packagePath('dist/site/assets'), { immutable: true, maxAge: '1y' }),
  );
