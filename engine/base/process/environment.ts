const WITHHELD = /^(GIT_|DAYBOOK_KEY$|DAYBOOK_SECRET_)/i;

/** The engine's environment, less git's variables, the key and all but the `declared` secrets. */
export const inheritedEnvironment = (declared: string[] = []) =>
  Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !WITHHELD.test(name) || declared.includes(name)),
  );
