// The decision API. Each handler is synchronous, so a whole reply comes from the one revision that the guard found current.

import type { FastifyInstance, FastifyRequest } from 'fastify';
import { LIMITS } from '../../base/limits.js';
import { auditorOf } from '../auditor.js';
import { Refused } from '../failures.js';
import type { Site } from '../site.js';
import { decide, failed } from './decider.js';
import { type Answer, type Batch, type Question, SCHEMAS, type Search, STOPS_AT } from './messages.js';
import { resourcesOf } from './resources.js';
import { Searches } from './search.js';

const BASE_PATH = '/access/v1';

export async function authzenRoutes(app: FastifyInstance, { site }: { site: Site }): Promise<void> {
  const { store, metrics, options } = site;
  const resources = await resourcesOf(store.engine);
  const searches = new Searches(store.replica, resources);
  const requireMayAsk = auditorOf(site);
  // An unknown member is ignored, also one named `__proto__`: no handler merges a body into anything.
  app.addContentTypeParser('application/json', { parseAs: 'string' }, app.getDefaultJsonParser('ignore', 'ignore'));

  function post<Body>(name: string, handle: (body: Body, request: FastifyRequest) => unknown): void {
    const url = `${BASE_PATH}/${name}`;
    app.post(url, { schema: { body: SCHEMAS[url]?.body } }, (request) => handle(request.body as Body, request));
  }

  function answer(question: Partial<Question>): Answer {
    const lacking = lackOf(question);
    const result = lacking
      ? failed(400, `'${lacking}' is missing`)
      : decide(store.engine, resources, question as Question);
    metrics.countDecision(result.decision);
    return result;
  }

  function evaluateOne(question: Partial<Question>, request: FastifyRequest): Answer {
    const lacking = lackOf(question);
    if (lacking) throw new Refused(400, `'${lacking}' is missing`);
    requireMayAsk(request, [(question as Question).subject.id]);
    return answer(question);
  }

  post<Question>('evaluation', evaluateOne);

  post<Batch>('evaluations', (batch, request) => {
    const { subject, action, resource, context, evaluations = [] } = batch;
    if (evaluations.length === 0) return evaluateOne(batch, request);
    if (evaluations.length > LIMITS.batch) {
      throw new Refused(400, `a batch has at most ${LIMITS.batch} evaluations, and this one has ${evaluations.length}`);
    }
    const questions = evaluations.map((own) => ({ subject, action, resource, context, ...own }));
    requireMayAsk(
      request,
      questions.flatMap((question) => question.subject?.id ?? []),
    );
    const stop = STOPS_AT[batch.options?.evaluations_semantic ?? 'execute_all'];
    const answers: Answer[] = [];
    for (const question of questions) {
      answers.push(answer(question));
      if (answers.at(-1)?.decision === stop) break;
    }
    return { evaluations: answers };
  });

  post<Search>('search/subject', (search, request) => {
    requireMayAsk(request);
    return searches.subjects(search);
  });
  post<Search>('search/resource', (search, request) => {
    requireMayAsk(request, [search.subject.id]);
    return searches.resources(search);
  });
  post<Search>('search/action', (search, request) => {
    requireMayAsk(request, [search.subject.id]);
    return searches.actions(search);
  });

  app.get('/.well-known/authzen-configuration', ({ protocol, host }) => {
    const origin = options.publicUrl?.replace(/\/$/, '') ?? `${protocol}://${host}`;
    const base = origin + BASE_PATH;
    return {
      policy_decision_point: origin,
      access_evaluation_endpoint: `${base}/evaluation`,
      access_evaluations_endpoint: `${base}/evaluations`,
      search_subject_endpoint: `${base}/search/subject`,
      search_resource_endpoint: `${base}/search/resource`,
      search_action_endpoint: `${base}/search/action`,
    };
  });
}

function lackOf({ subject, action, resource }: Partial<Question>): keyof Question | undefined {
  if (!subject) return 'subject';
  if (!action) return 'action';
  return resource ? undefined : 'resource';
}
