import { find } from './dom.js';

const urls = new Map<string, string>();

/** Where to load a heavy asset from: the site's folder, or this very file if it carries the asset. */
export function assetUrl(name: string) {
  let url = urls.get(name);
  if (url) return url;
  const carried = find(`[data-asset="${name}"]`)?.textContent;
  if (carried) {
    const bytes = Uint8Array.from(atob(carried), (character) => character.charCodeAt(0));
    url = URL.createObjectURL(new Blob([bytes], { type: 'text/javascript' }));
  } else {
    url = new URL(name, find<HTMLLinkElement>('link[rel=icon]')?.href).href;
  }
  urls.set(name, url);
  return url;
}

export const importAsset = <Module>(name: string) =>
  import(/* @vite-ignore */ assetUrl(name)) as Promise<Module>;
