// The calls other than `can`, each as a contender on any engine and stream.

import type { Decision, Engine, ProxmoxPrivilege } from 'permtree';
import { copy, type Estate } from '../estate.js';
import type { Contender } from '../race.js';
import { anew, type Stream } from './questions.js';

export type Call = (engine: Engine<ProxmoxPrivilege>, estate: Estate, stream: Stream) => Contender;

/** Paths or callers that a round goes through. */
const VISITS = 500_000;

/** An operation is one path. */
export const filtering: Call = (engine, { queries, vms }, stream) => {
  const asked = queries.slice(0, VISITS / vms.length);
  return anew(
    VISITS,
    () => stream(asked).map((question) => ({ question, paths: vms.map(copy) })),
    (calls) =>
      calls.map(({ question: { subject, privilege, context }, paths }) =>
        engine.filter(subject, paths, privilege, context),
      ),
  );
};

export const listingCallers: Call = (engine, { queries, config }, stream) => {
  const asked = queries.slice(0, VISITS / config.users.length);
  return anew(
    asked.length,
    () => stream(asked),
    (questions) => questions.map(({ path, privilege, context }) => engine.whoCan(path, privilege, context)),
  );
};

export const deciding: Call = (engine, { queries }, stream) => {
  const privileges = new Set(queries.map(({ privilege }) => privilege));
  const endpoints = new Map(
    Array.from(privileges, (privilege) => [privilege, engine.compile({ check: ['perm', '/vms/{vmid}', [privilege]] })]),
  );
  return anew(
    queries.length,
    () =>
      stream(queries).map(({ subject, path, privilege, context }) => ({
        subject,
        params: { vmid: Number(path.slice('/vms/'.length)) },
        context,
        decide: endpoints.get(privilege),
      })),
    (calls) => {
      // The last decision is returned, so that the compiler cannot skip building the refusals.
      let decision: Decision | undefined;
      for (const { subject, params, context, decide } of calls) decision = decide?.(subject, params, context);
      return decision;
    },
  );
};
