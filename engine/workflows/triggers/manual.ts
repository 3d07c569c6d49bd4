import { DaybookError } from '../../../store/base/errors.js';
import type { JsonObject } from '../../../store/base/json.js';
import type { Workflow } from '../../../store/records/workflows/workflow.js';
import { type Cause, triggerFor } from '../runner/start.js';

/** The roles that this machine gives to whoever types its commands. */
export const localRoles = () => (process.env.DAYBOOK_ROLES ?? '').split(',').map((role) => role.trim());

export function manualCause(workflow: Workflow, payload: JsonObject, roles: readonly string[]): Cause {
  const cause = { event: { type: 'manual', at: new Date().toISOString(), payload } };
  checkRole(workflow, cause, roles);
  return cause;
}

export function checkRole({ id, definition }: Workflow, cause: Cause, roles: readonly string[]) {
  const chosen = triggerFor(definition, cause);
  // Naming a trigger of another type must not get round the manual one's role.
  const manual =
    chosen?.type === 'manual' ? chosen : definition.triggers.find(({ type }) => type === 'manual');
  const role = manual?.type === 'manual' ? manual.require_role : undefined;
  if (!role || roles.includes(role)) return;
  throw new DaybookError('role-required', {
    message: `Workflow "${id}" may be started only with the role "${role}" (require_role).`,
    fix: `If you hold it, use \`daybook run\` with DAYBOOK_ROLES=${role}.`,
  });
}
