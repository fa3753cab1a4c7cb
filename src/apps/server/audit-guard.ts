// Who may ask the server about other subjects.

import type { FastifyRequest } from 'fastify';
import { tryOrUndefined, within } from '../../base/errors.js';
import { shapeCheck, text } from '../../base/shape.js';
import { getAdmittedCaller } from '../../guards/fastify/hooks.js';
import { namesOf } from '../../system-api/naming.js';
import { systemOf } from '../../system-api/registry.js';
import { isSelfOrOwnToken } from '../verbs/permissions.js';
import type { ServerContext } from './context.js';
import { HttpError } from './http-error.js';

const checkAudit = shapeCheck('invalid-argument', { path: text, privilege: text });

interface AuditGuard {
  mayAskAboutAll(request: FastifyRequest): boolean;
  /** Throws a 403 unless the caller may ask about each of `subjects`; or, without a list, about everyone. */
  requireMayAsk(request: FastifyRequest, subjects?: readonly string[]): void;
}

/** Throws if the `audit` option names no valid path and privilege. */
export function createAuditGuard({ store: { engine, replica }, options }: ServerContext): AuditGuard {
  const usual = systemOf(engine.model).audit;
  const { audit = usual && { path: usual.path, privilege: usual.privilege } } = options;
  if (audit) {
    within('audit', () => {
      checkAudit(audit);
      replica.view.catalog.slotOf(audit.privilege);
      replica.view.rules.paths.checked(audit.path);
    });
  }
  const needed = audit
    ? `${audit.privilege} on ${audit.path}`
    : 'a superuser, because the server names no audit privilege';

  function mayAskAboutAll(request: FastifyRequest): boolean {
    // An upgrade may add superusers while the server runs.
    if (!audit) return engine.model.superusers.includes(request.caller.subject ?? '');
    // An allow without a context holds in every context. Trying that first avoids building `request.caller`, which is
    // slower than the check.
    const { path, privilege } = audit;
    return engine.can(getAdmittedCaller(request) ?? '', path, privilege) || request.caller.can(path, privilege);
  }
  const isOwnName = (typed: string, caller: string): boolean => {
    const subject = tryOrUndefined(() => namesOf(engine).subjectOf(typed));
    return subject !== undefined && isSelfOrOwnToken(replica.view, subject, caller);
  };
  return {
    mayAskAboutAll,
    requireMayAsk(request, subjects) {
      if (mayAskAboutAll(request)) return;
      const { subject = '' } = request.caller;
      if (subjects?.every((each) => isOwnName(each, subject))) return;
      throw new HttpError(403, `asking about others takes ${needed}`);
    },
  };
}
