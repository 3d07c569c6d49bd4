/** Text without the passwords and tokens of the URLs in it. An ssh user name is no secret. */
export const withoutCredentials = (text: string) =>
  text
    .replace(/\b(?!ssh:)([a-z][a-z\d.-]*:\/\/)[^\s/]*@/gi, '$1')
    .replace(/\b(ssh:\/\/[^\s/:@]*):[^\s/]*@/gi, '$1@')
    .replace(/\b(https?:\/\/[^\s?'"]*)\?[^\s'"]*/gi, '$1');
