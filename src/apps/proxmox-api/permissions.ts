import { normalForm, pathProblem } from '../../core/index.js';
import { ROOT } from '../../systems/proxmox/rules.js';
import { badParameters } from '../verbs/errors.js';
import { operation } from '../verbs/operation.js';
import { optional, text } from '../verbs/parameters.js';
import { isSelfOrOwnToken, listingContext, withNumericFlags } from '../verbs/permissions.js';

/** Lists a subject's privileges. An unknown subject has none. */
export const showPermissions = operation({
  parameters: {
    userid: optional(text('a user or token; by default the caller')),
    path: optional(text('only this path')),
  },
  run(session, { userid, path }) {
    const caller = session.caller?.subject ?? ROOT;
    const subject = userid ?? caller;
    if (!isSelfOrOwnToken(session.view, subject, caller)) session.requireHeld('/access', 'Sys.Audit');
    const { engine } = session;
    const who = (subject === caller && session.caller?.as) || subject;
    // For another subject, the only known fact of a request is the time.
    const context = listingContext(
      engine,
      who,
      (subject === caller && session.caller?.context) || { time: Date.now() },
    );
    if (!path) return withNumericFlags(engine.effectivePermissions(who, context));
    const problem = pathProblem(path);
    if (problem !== undefined) throw badParameters({ name: 'path', problem });
    return withNumericFlags({ [normalForm(path)]: engine.permissions(who, path, context) });
  },
});
