import * as z from 'zod';
import { isObject, tryParseJson } from '../../../base/json.js';
import type { Snapshot } from '../../../git/snapshot.js';
import { folderOf, STATE_FILE } from '../folder.js';
import type { Workflow } from '../workflow.js';

export const statePath = (id: string) => `${folderOf(id)}/${STATE_FILE}` as const;

const stateSchema = z.looseObject({
  approved: z.boolean().default(false),
  approved_by: z.string().nullish(),
  approved_at: z.string().nullish(),
  approved_version: z.number().nullish(),
  content_hash: z.string().nullish(),
  governance_mode: z.string().nullish(),
  override_reason: z.string().nullish(),
});

/** A workflow's state.json. Undefined when it is damaged, which approves nothing. */
export async function readState(snapshot: Snapshot, id: string) {
  const parsed = tryParseJson((await snapshot.text(statePath(id))) ?? '{}');
  return isObject(parsed) ? stateSchema.safeParse(parsed).data : undefined;
}

/** What the ledger says of a definition, whoever signed that. */
export async function approvalOf(snapshot: Snapshot, { id, hash, definition }: Workflow) {
  const state = await readState(snapshot, id);
  const isCurrent = state?.content_hash === hash && (state.approved_version ?? 0) === definition.version;
  return {
    status: !state?.approved
      ? ('unapproved' as const)
      : isCurrent
        ? ('approved' as const)
        : ('stale' as const),
    approved_by: state?.approved_by ?? null,
    approved_at: state?.approved_at ?? null,
    override_reason: state?.override_reason || null,
  };
}
