import { OpenIDCS, openidcs } from '../../../src/systems/openidcs/index.js';

/** One host `h` with the ownerless VM `web`, open to every user, unless `world` says otherwise. */
export const systemWith = (world) =>
  new OpenIDCS({ settings: { emptyHostAcl: 'allow-all' }, hosts: ['h'], vms: [{ name: 'web', host: 'h' }], ...world });

export const held = (system, subject, resource = 'vm:web', context = undefined) =>
  openidcs.privileges.filter((permission) => system.can(subject, permission, resource, context));

export const deny = (fields) => ({ effect: 'deny', resources: ['*'], ...fields });
export const allow = (fields) => ({ effect: 'allow', resources: ['*'], ...fields });
