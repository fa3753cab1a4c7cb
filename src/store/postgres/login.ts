// `channel_binding` and `require_auth`. The driver answers whatever a server asks for, so each request is checked first.

import type pg from 'pg';
import { invalidSettings, type Settings } from './settings.js';

const METHODS = ['password', 'md5', 'gss', 'sspi', 'scram-sha-256', 'oauth', 'none'];
const METHOD_OF_REQUEST = new Map([
  ['authenticationCleartextPassword', 'password'],
  ['authenticationMD5Password', 'md5'],
  ['authenticationSASL', 'scram-sha-256'],
]);

/** The methods that `require_auth` allows. It lists either those, or with `!` the others. */
export function allowedMethods({ require_auth }: Settings): string[] {
  if (require_auth === undefined) return METHODS;
  const isNegated = require_auth.startsWith('!');
  const spelled = (method: string): string => (isNegated ? `!${method}` : method);
  const items = require_auth.split(',');
  if (items.some((item) => !METHODS.map(spelled).includes(item)))
    throw invalidSettings(`has a wrong require_auth; list some of ${METHODS.join(', ')}, with ! before all or none`);
  return METHODS.filter((method) => items.includes(spelled(method)) !== isNegated);
}

/** Makes `client` fail to connect, before it sends a password, if the server's way to log in is not allowed. */
export function checkLogin({ connection, ssl }: pg.Client, settings: Settings): void {
  const allowed = allowedMethods(settings);
  const needsBinding = settings.channel_binding === 'require';
  if (!needsBinding && allowed === METHODS) return;
  let finished = 'none';
  const check = (method: string, isBound: boolean): void => {
    const lacksBinding = needsBinding && !isBound;
    if (allowed.includes(method) && !lacksBinding) return;
    const setting = lacksBinding
      ? 'channel_binding=require needs SCRAM-SHA-256-PLUS over TLS'
      : 'require_auth forbids that';
    connection.emit('error', new Error(`its authentication method is ${method}, and ${setting}`));
    connection.stream.destroy();
  };
  // The driver emits this event before it handles the message itself.
  connection.on('message', function onMessage({ name, mechanisms }: { name: string; mechanisms?: string[] }): void {
    const method = METHOD_OF_REQUEST.get(name);
    if (method) check(method, ssl !== false && mechanisms?.includes('SCRAM-SHA-256-PLUS') === true);
    // SCRAM counts only once the server has sent its own proof, which the driver verifies.
    if (name === 'authenticationSASLFinal') finished = 'scram-sha-256';
    else if (method && !mechanisms) finished = method;
    if (name !== 'readyForQuery') return;
    connection.off('message', onMessage);
    check(finished, finished === 'scram-sha-256');
  });
}
