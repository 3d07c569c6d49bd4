import { onClick } from './dom.js';
import { remember } from './storage.js';

const { dataset } = document.documentElement;
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

export const isDark = () => (dataset.theme ? dataset.theme === 'dark' : systemIsDark.matches);

export function onThemeChange(act: () => void) {
  systemIsDark.addEventListener('change', act);
  new MutationObserver(act).observe(document.documentElement, { attributeFilter: ['data-theme'] });
}

export function setUpTheme() {
  onClick('[data-switch-theme]', () => {
    const dark = !isDark();
    // Choosing the system's own theme goes back to following the system.
    if (dark === systemIsDark.matches) delete dataset.theme;
    else dataset.theme = dark ? 'dark' : 'light';
    remember('theme', dataset.theme ?? null);
  });
}
