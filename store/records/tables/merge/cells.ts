import type { Json } from '../../../base/json.js';
import { cellKeys, isExtraKey, type Row, withoutCell } from '../rows.js';
import type { Column, Schema } from '../schema.js';
import { cellOf, storedCell } from '../stored-cell.js';
import { quoteValue, sameValue } from '../values.js';
import { stampOf, timeOf } from './past.js';
import { joinedAliases, type Sides } from './sides.js';

/** A column, or an undeclared cell, whose id is then its name. */
export type Slot = Pick<Column, 'id' | 'name' | 'default'>;

/** Where one of our columns was in the base, and its id in the result. */
export interface Link {
  ours: Slot;
  base: Slot | undefined;
  id: string;
  /** They dropped it, so its cells come from our side alone. */
  isRestored?: boolean;
}

const ownStamp = (row: Row | undefined, key: string) => row?._written && storedCell(row._written, key);

/** Whether somebody has put a value in the cell since `earlier`. A default that came with a new row is none. */
export function wasWritten(row: Row, slot: Slot, earlier: Row | undefined, earlierSlot: Slot | undefined) {
  const value = storedCell(row, slot.id);
  if (!earlier || !earlierSlot) {
    return ownStamp(row, slot.id) !== undefined || (value !== undefined && !sameValue(value, slot.default));
  }
  if (row === earlier && slot.id === earlierSlot.id) return false;
  const isChanged = !sameValue(value, storedCell(earlier, earlierSlot.id));
  return isChanged || timeOf(stampOf(row, slot.id)) > timeOf(stampOf(earlier, earlierSlot.id));
}

/** `links`, and one more for each undeclared cell that these rows have. */
export function linksFor(links: Link[], schema: Schema, ...rows: (Row | undefined)[]): Link[] {
  const names = new Set(rows.flatMap((row) => (row ? cellKeys(row).filter(isExtraKey) : [])));
  if (names.size === 0) return links;
  const extras = [...names].map((name) => {
    const slot = { id: name, name };
    return { ours: slot, base: slot, id: schema.columns.find((column) => column.name === name)?.id ?? name };
  });
  // An undeclared cell that we have made a column of has moved, and was not cleared.
  return [
    ...links,
    ...extras.filter(({ id }) => !links.some((link) => link.id === id) || rows[0]?.[id] === undefined),
  ];
}

export function withCell(row: Row, key: string, value: Json | undefined, stamp: Json | undefined): Row {
  const { _written, ...rest } = value === undefined ? withoutCell(row, key) : { ...row, [key]: value };
  const stamps = typeof stamp === 'string' ? { ..._written, [key]: stamp } : _written;
  return { ...rest, ...(stamps && { _written: stamps }) };
}

/** Our row in their columns, for a table that does not have it. */
export function translated(row: Row, links: Link[], id: number): Row {
  const { uid, created_at, updated_at, created_by, _aliases } = row;
  const cells = links.flatMap(({ ours, id }) => (Object.hasOwn(row, ours.id) ? [[id, row[ours.id]]] : []));
  const stamps = links.flatMap(({ ours, id }) =>
    ownStamp(row, ours.id) ? [[id, ownStamp(row, ours.id)]] : [],
  );
  const _written = stamps.length ? (Object.fromEntries(stamps) as Row['_written']) : undefined;
  return {
    id,
    ...Object.fromEntries(cells),
    created_at,
    updated_at,
    created_by,
    uid,
    _written,
    _aliases,
  } as Row;
}

/** Their row with what we have written since `earlier`. Where both wrote one cell, the later write wins. */
export async function mergeCells(
  sides: Sides,
  schema: Schema,
  links: Link[],
  rows: { earlier?: Row; ours: Row; theirs: Row },
) {
  const { earlier, ours, theirs } = rows;
  let merged = theirs;
  for (const link of links) {
    const value = storedCell(ours, link.ours.id);
    const stamp = ownStamp(ours, link.ours.id);
    if (link.isRestored) {
      if (value !== undefined) merged = withCell(merged, link.id, value, stamp);
      continue;
    }
    if (!wasWritten(ours, link.ours, earlier, link.base)) continue;
    const column = schema.columns.find(({ id }) => id === link.id);
    const slot = column ?? link.ours;
    if (!wasWritten(theirs, slot, earlier, link.base)) {
      const isNewer = timeOf(stampOf(ours, link.ours.id)) > timeOf(stampOf(theirs, link.id));
      merged = withCell(merged, link.id, value, isNewer ? stampOf(ours, link.ours.id) : undefined);
      continue;
    }
    const ourTime = await sides.ours.past.cellTime(ours, link.ours, timeOf(stampOf(theirs, link.id)));
    const theirTime = await sides.theirs.past.cellTime(theirs, slot, ourTime);
    const mine = cellOf(ours, link.ours);
    const other = cellOf(theirs, slot);
    const isAgreed = sameValue(mine, other);
    if (ourTime > theirTime || (ourTime === theirTime && !isAgreed))
      merged = withCell(merged, link.id, value, new Date(ourTime).toISOString());
    if (isAgreed) continue;
    const [to, from] = column?.allow_secrets
      ? ['(hidden)', '(hidden)']
      : ourTime >= theirTime
        ? [mine, other]
        : [other, mine];
    const what = `in row ${theirs.id}, "${slot.name}" is ${quoteValue(to)}, which was written later than ${quoteValue(from)}`;
    sides.note('cell-overruled', what, { id: theirs.id, column: slot.name, from, to });
  }
  const _aliases = joinedAliases(theirs, ours);
  if (_aliases?.length !== theirs._aliases?.length) merged = { ...merged, _aliases };
  return merged !== theirs && timeOf(ours.updated_at) > timeOf(theirs.updated_at)
    ? { ...merged, updated_at: ours.updated_at }
    : merged;
}
