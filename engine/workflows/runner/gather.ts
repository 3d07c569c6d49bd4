import type { JsonObject } from '../../../store/base/json.js';
import type { NodeOf } from '../../../store/records/workflows/schema/nodes.js';

type Outputs = ReadonlyMap<string, JsonObject>;

const present = (ids: readonly string[], outputs: Outputs) =>
  ids.flatMap((id) => {
    const output = outputs.get(id);
    return output ? [[id, output] as const] : [];
  });

export function mergeOutput({ inputs, strategy }: NodeOf<'merge'>, outputs: Outputs): JsonObject {
  const found = present(inputs, outputs);
  const list = found.map(([, output]) => output);
  switch (strategy) {
    case 'object':
      return { merged: Object.fromEntries(found), result: Object.fromEntries(found) };
    case 'array':
      return { merged: list, result: list };
    case 'first':
      return list[0] ?? {};
    case 'last':
      return list.at(-1) ?? {};
  }
  throw new Error(`"${strategy}" is not a strategy. Use object, array, first or last.`);
}

export function parallelOutput({ branches }: NodeOf<'parallel'>, outputs: Outputs): JsonObject {
  const found = Object.fromEntries(present(branches, outputs));
  return { branches: found, result: found };
}
