// Counts since the server started.
import type { RequestHandler } from 'express';
import { paths, POLL_HEADER } from '../../../site/paths.js';
import { clip } from '../../../store/base/text/clip.js';

const KEPT_ERRORS = 1000;
const BUCKETS = [0.005, 0.02, 0.1, 0.5, 2, 10, Infinity];

interface Endpoint {
  requests: number;
  errors: number;
  seconds: number;
  /** How many took no longer than each of `BUCKETS`. */
  within: number[];
}

export class Metrics {
  readonly started = new Date();
  readonly endpoints = new Map<string, Endpoint>();
  /** Newest first. */
  readonly errors: { at: string; endpoint: string; address: string; message: string }[] = [];

  /** `endpoint` is never a visitor's own text, so their number is bounded. */
  record(endpoint: string, seconds: number, address: string, error?: string | null) {
    const counts = this.endpoints.get(endpoint) ?? { requests: 0, errors: 0, seconds: 0, within: [] };
    this.endpoints.set(endpoint, {
      requests: counts.requests + 1,
      errors: counts.errors + (error ? 1 : 0),
      seconds: counts.seconds + seconds,
      within: BUCKETS.map((most, at) => (counts.within[at] ?? 0) + (seconds <= most ? 1 : 0)),
    });
    if (error)
      this.errors.unshift({ at: new Date().toISOString(), endpoint, address, message: clip(error, 300) });
    this.errors.splice(KEPT_ERRORS);
  }

  /** Handlers name their `endpoint`, and any `problem`, in the response's locals. */
  observe: RequestHandler = ({ ip = '', method, headers, path }, response, next) => {
    const isPoll = POLL_HEADER.toLowerCase() in headers;
    const started = performance.now();
    response.once('finish', () => {
      const { endpoint = 'other', problem = response.statusMessage } = response.locals as Record<
        string,
        string | undefined
      >;
      const error = response.statusCode >= 400 ? `${response.statusCode} ${problem}` : undefined;
      // Open pages ask several times a second, and go on asking once their login has ended.
      if (isPoll && method === 'GET' && (path === `/${paths.stamp}` || !error)) return;
      this.record(endpoint, (performance.now() - started) / 1000, ip, error);
    });
    next();
  };

  asPrometheusText(pool?: { workers: unknown[]; queues: { name: string; waiting: number }[] } | null) {
    const family = (
      name: string,
      type: string,
      help: string,
      lines: (label: string, counts: Endpoint) => string[],
    ) => [
      `# HELP daybook_${name} ${help}`,
      `# TYPE daybook_${name} ${type}`,
      ...[...this.endpoints].flatMap(([endpoint, counts]) =>
        lines(`endpoint=${JSON.stringify(endpoint)}`, counts).map((line) => `daybook_${name}${line}`),
      ),
    ];
    return [
      ...family('requests_total', 'counter', 'Requests answered.', (label, { requests }) => [
        `{${label}} ${requests}`,
      ]),
      ...family('errors_total', 'counter', 'Requests that failed or were refused.', (label, { errors }) => [
        `{${label}} ${errors}`,
      ]),
      ...family(
        'request_duration_seconds',
        'histogram',
        'Time to answer.',
        (label, { within, seconds, requests }) => [
          ...BUCKETS.map(
            (most, at) => `_bucket{${label},le="${most === Infinity ? '+Inf' : most}"} ${within[at]}`,
          ),
          `_sum{${label}} ${seconds}`,
          `_count{${label}} ${requests}`,
        ],
      ),
      ...(pool
        ? [
            '# TYPE daybook_workers gauge',
            `daybook_workers ${pool.workers.length}`,
            '# TYPE daybook_queue_waiting gauge',
          ]
        : []),
      ...(pool?.queues ?? []).map(
        ({ name, waiting }) => `daybook_queue_waiting{queue=${JSON.stringify(name)}} ${waiting}`,
      ),
      '',
    ].join('\n');
  }
}
