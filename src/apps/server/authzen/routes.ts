// The decision API. Each handler is synchronous, so a whole reply comes from the one revision that the guard found current.

import type { FastifyInstance, FastifyRequest } from 'fastify';
import { LIMITS } from '../../../base/limits.js';
import { isRecord, texts } from '../../../base/shape.js';
import { namesOf } from '../../../system-api/naming.js';
import { groupOf } from '../../../system-api/respell.js';
import { auditorOf } from '../auditor.js';
import { Refused } from '../refused.js';
import type { Site } from '../site.js';
import { itemsOf, problemIn } from './batch.js';
import { decide, failed, type Identify, serialised } from './decider.js';
import { type Answer, type Batch, type Question, SCHEMAS, type Search, STOPS_AT } from './messages.js';
import { BASE_PATH, METADATA_PATH, metadataOf } from './metadata.js';
import { resourcesOf } from './resources.js';
import { Searches } from './search.js';

export async function authzenRoutes(app: FastifyInstance, { site }: { site: Site }): Promise<void> {
  const { store, metrics, options } = site;
  const resources = resourcesOf(store.engine);
  const searches = new Searches(store.replica, resources);
  const { requireMayAsk, mayAskAboutAll } = auditorOf(site);
  // An unknown member is ignored, also one named `__proto__`: no handler merges a body into anything.
  app.addContentTypeParser('application/json', { parseAs: 'string' }, app.getDefaultJsonParser('ignore', 'ignore'));
  app.setReplySerializer(serialised);

  function post<Body>(name: string, handle: (body: Body, request: FastifyRequest) => unknown): void {
    const url = `${BASE_PATH}/${name}`;
    const body = SCHEMAS[url]?.admitted ?? SCHEMAS[url]?.body;
    app.post(url, { schema: { body } }, (request) => handle(request.body as Body, request));
  }

  function counted(answer: Answer): Answer {
    metrics.countDecision(answer.decision);
    return answer;
  }

  /** Groups are believed only from those who may ask about anyone. Others could learn what any group may do. */
  function identifying(request: FastifyRequest): Identify {
    let isBelieved: boolean | undefined;
    return ({ id: typed, properties }) => {
      const names = namesOf(store.engine);
      const id = names.subjectOf(typed);
      const groups = isRecord(properties) ? properties.groups : undefined;
      if (groups !== undefined) isBelieved ??= mayAskAboutAll(request);
      if (groups !== undefined && isBelieved) {
        return {
          id,
          groups: texts.accepts(groups)
            ? (groups as string[]).map((group) => groupOf(names, group))
            : (groups as string[]),
        };
      }
      // Single sign-on may have described the caller.
      const caller = options.authenticate && request.caller;
      return caller && id === caller.subject ? caller.authority.as : id;
    };
  }

  function evaluateOne(question: Question, request: FastifyRequest): Answer {
    requireMayAsk(request, [question.subject.id]);
    return counted(decide(store.engine, resources, question, identifying(request)));
  }

  post<Question>('evaluation', evaluateOne);

  post<Batch>('evaluations', (batch, request) => {
    const { evaluations = [] } = batch;
    if (evaluations.length === 0) {
      const problem = problemIn({ ...batch });
      if (problem !== undefined) throw new Refused(400, problem);
      return evaluateOne(batch as Question, request);
    }
    if (evaluations.length > LIMITS.batch) {
      throw new Refused(400, `a batch has at most ${LIMITS.batch} evaluations, and this one has ${evaluations.length}`);
    }
    const items = itemsOf(batch);
    requireMayAsk(
      request,
      items.flatMap(({ about }) => about ?? []),
    );
    const stop = STOPS_AT[batch.options?.evaluations_semantic ?? 'execute_all'];
    const identify = identifying(request);
    const answers: Answer[] = [];
    for (const item of items) {
      const answer =
        'problem' in item ? failed(400, item.problem) : decide(store.engine, resources, item.question, identify);
      answers.push(counted(answer));
      if (answer.decision === stop) break;
    }
    return { evaluations: answers };
  });

  post<Search>('search/subject', (search, request) => {
    requireMayAsk(request);
    return searches.subjects(search, ({ id }) => id);
  });
  post<Search>('search/resource', (search, request) => {
    requireMayAsk(request, [search.subject.id]);
    return searches.resources(search, identifying(request));
  });
  post<Search>('search/action', (search, request) => {
    requireMayAsk(request, [search.subject.id]);
    return searches.actions(search, identifying(request));
  });

  app.get(METADATA_PATH, ({ protocol, host }) => metadataOf(options.publicUrl ?? `${protocol}://${host}`));
}
