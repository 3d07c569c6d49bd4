/** At most `length` UTF-16 units, ending in an ellipsis when cut, and never inside a character. */
export function clip(text: string, length: number): string {
  if (text.length <= length) return text.toWellFormed();
  return `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`.toWellFormed();
}

export const oneLine = (text: string) => text.replace(/\s+/g, ' ').trim();
