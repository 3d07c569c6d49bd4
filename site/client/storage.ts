// What a reader chooses stays in the browser. Where storage is forbidden, it lasts for the page.

export function recall(key: string) {
  try {
    return localStorage.getItem(`daybook:${key}`);
  } catch {
    return null;
  }
}

export function remember(key: string, value: string | null) {
  try {
    if (value === null) localStorage.removeItem(`daybook:${key}`);
    else localStorage.setItem(`daybook:${key}`, value);
  } catch {
    // See above.
  }
}
