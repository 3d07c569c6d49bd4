// Tells Astro what `Astro.locals` holds.
import type { Locals as PageLocals } from './page.js';

declare global {
  namespace App {
    // Only an interface can add to Astro's own.
    // eslint-disable-next-line @typescript-eslint/no-empty-object-type
    interface Locals extends PageLocals {}
  }
}
