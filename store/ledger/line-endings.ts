/** A ledger's attributes turn CRLF into LF in text, and a file must hash alike before and after its commit. */
export function asCommitted(content: Buffer) {
  if (!content.includes('\r\n') || content.includes(0)) return content;
  const text = content.toString('latin1');
  return /\r(?!\n)/.test(text) ? content : Buffer.from(text.replaceAll('\r\n', '\n'), 'latin1');
}
