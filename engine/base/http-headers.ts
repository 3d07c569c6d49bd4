import type { IncomingMessage } from 'node:http';

/** `content-type` as Go and templates spell it: `Content-Type`. */
export const canonicalName = (name: string) =>
  name.toLowerCase().replace(/(^|-)[a-z]/g, (start) => start.toUpperCase());

/** Each header's first value, under its canonical name. */
export const headersOf = ({ headersDistinct }: IncomingMessage) =>
  Object.fromEntries(
    Object.entries(headersDistinct).map(([name, values]) => [canonicalName(name), values?.[0] ?? '']),
  );
