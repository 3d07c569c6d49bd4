/** An HTTP request that has arrived under /hooks/. */
export interface WebhookRequest {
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
