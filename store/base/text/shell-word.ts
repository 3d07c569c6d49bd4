/** A word that a shell passes on as it is. */
export const shellWord = (text: string) =>
  /^[\w./@:-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
