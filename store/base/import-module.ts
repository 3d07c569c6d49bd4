/**
 * Imports a module that is not bundled, by its name or its URL. The command is bundled as a script, which
 * cannot import, so there scripts/bundle.mjs replaces this file with a function that the launcher provides.
 */
export const importModule = <Exports>(name: string) => import(/* @vite-ignore */ name) as Promise<Exports>;
