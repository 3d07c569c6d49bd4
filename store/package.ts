import { fileURLToPath } from 'node:url';

/** A file of the installed package. This module and every bundled chunk sit one folder below its root. */
export const packagePath = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));
