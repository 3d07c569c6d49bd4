import type { Redacted, RedactedBytes, Redactor } from '../redact/types.js';
import type { Ledger } from './ledger.js';

// Scaffold for the redaction room, which replaces this file.
export function loadRedactor(ledger: Ledger, codeRepository?: string): Promise<Redactor> {
  void [ledger, codeRepository];
  const redactor: Redactor = {
    manifestHash: '',
    customMarks: [],
    text: (text) => text as Redacted,
    bytes: (bytes) => bytes as RedactedBytes,
    value: (value) => value,
    json: (value) => `${JSON.stringify(value, null, 2)}\n` as Redacted,
    jsonLine: (value) => JSON.stringify(value) as Redacted,
    record: (line, value) => ({ line: line as Redacted, value, count: 0 }),
    find: () => [],
    withSecrets: () => redactor,
  };
  return Promise.resolve(redactor);
}
