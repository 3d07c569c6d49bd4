import type { IncomingMessage } from 'node:http';

/** `content-type` as Go and templates spell it: `Content-Type`. */
export const canonicalName = (name: string) =>
  name.toLowerCase().replace(/(^|-)[a-z]/g, (start) => start.toUpperCase());

/** Each header's first value, under its canonical name. */
export const headersOf = ({ headersDistinct }: IncomingMessage) =>
  Object.fromEntries(
    Object.entries(headersDistinct).map(([name, values]) => [canonicalName(name), values?.[0] ?? '']),
  );

/** A request that has arrived under /hooks/. */
export interface Delivery {
  method: string;
  path: string;
  /** First values, under canonical names. */
  headers: Record<string, string>;
  query: URLSearchParams;
  body: Buffer;
  address: string;
  /** Whether its sender may use the server, and so call a trigger that has no secret. */
  isAdmitted: boolean;
}
