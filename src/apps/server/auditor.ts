// Who may ask about others.

import type { FastifyRequest } from 'fastify';
import { PermtreeError, within } from '../../base/errors.js';
import { shapeCheck, text } from '../../base/shape.js';
import { whoOf } from '../../guards/fastify/hooks.js';
import { namesOf } from '../../system-api/naming.js';
import { systemOf } from '../../system-api/registry.js';
import { isOwn } from '../verbs/permissions.js';
import { Refused } from './refused.js';
import type { Site } from './site.js';

const checkAudit = shapeCheck('invalid-argument', { path: text, privilege: text });

interface Auditor {
  mayAskAboutAll(request: FastifyRequest): boolean;
  /** Throws a 403 unless the caller may ask about each of `subjects`; or, without a list, about everyone. */
  requireMayAsk(request: FastifyRequest, subjects?: readonly string[]): void;
}

export function auditorOf({ store: { engine, replica }, options }: Site): Auditor {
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
    // A yes without the request's facts holds with any, and making `caller` takes longer than the decision that is asked for.
    const { path, privilege } = audit;
    return engine.can(whoOf(request) ?? '', path, privilege) || request.caller.can(path, privilege);
  }
  const isOwnName = (typed: string, caller: string): boolean => {
    try {
      return isOwn(replica.view, namesOf(engine).subjectOf(typed), caller);
    } catch (error) {
      if (error instanceof PermtreeError) return false;
      throw error;
    }
  };
  return {
    mayAskAboutAll,
    requireMayAsk(request, subjects) {
      if (mayAskAboutAll(request)) return;
      const { subject = '' } = request.caller;
      if (subjects?.every((each) => isOwnName(each, subject))) return;
      throw new Refused(403, `asking about others takes ${needed}`);
    },
  };
}
