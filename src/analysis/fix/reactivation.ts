import { type EngineView, hasExpired, userOfToken } from '../../core/index.js';
import type { Proposal } from '../../system-api/finding.js';

/** The changes that let a disabled or expired caller call again. */
export function reactivationChanges({ users, tokens }: EngineView, subject: string): Proposal[] {
  const token = tokens.get(subject);
  const user = users.get(token ? userOfToken(subject) : subject);
  const changes: Proposal[] = [];
  if (user && (!user.enabled || hasExpired(user))) {
    changes.push({
      op: 'updateUser',
      id: user.id,
      ...(!user.enabled && { enabled: true }),
      ...(hasExpired(user) && { expires: 0 }),
    });
  }
  if (token && hasExpired(token)) changes.push({ op: 'updateToken', id: subject, expires: 0 });
  return changes;
}
