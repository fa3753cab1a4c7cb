// The rules for calls that write a firewall rule. Naming an IP set of SDN takes a privilege on that set's vnet or
// guest.

import { CONTAINER, type HandlerRule, type HandlerRules, VM } from './rule.js';

const ADDRESSES = ['source', 'dest'];
const SDN_SET = /^\+(?:\w+\/)?(?:[\w-]+-(?:all|gateway|dhcp)|guest-ipam-\d+)$/;
const FIREWALLS = [
  '/cluster/firewall/rules',
  '/cluster/firewall/groups/{group}',
  '/nodes/{node}/firewall/rules',
  `${VM}/firewall/rules`,
  `${CONTAINER}/firewall/rules`,
];

const createRule: HandlerRule = {
  reads: 'source dest',
  checks: (call) =>
    ADDRESSES.filter((name) => call.list(name, (address) => SDN_SET.test(address)).includes(true)).map((name) => ({
      unknown: `If '${name}' is an IP set of SDN, it takes SDN.Audit on the vnet, or VM.Audit on the guest.`,
    })),
};

/** The handler checks the resulting firewall rule, including the addresses that the call does not change. */
const updateRule: HandlerRule = {
  reads: 'source dest delete moveto',
  checks: (call) => {
    const deleted = call.list('delete', String);
    const kept = call.has('moveto') ? [] : ADDRESSES.filter((name) => !call.has(name) && !deleted.includes(name));
    const doubt = `If the rule names an IP set of SDN, that takes more: giving ${kept.join(' and ')} would settle it.`;
    return [...createRule.checks(call), ...(kept.length > 0 ? [{ unknown: doubt }] : [])];
  },
};

/** By endpoint. */
export const FIREWALL_RULES: HandlerRules = Object.fromEntries(
  FIREWALLS.flatMap((path) => [
    [`POST ${path}`, createRule],
    [`PUT ${path}/{pos}`, updateRule],
  ]),
);
