// The decision API. Each handler is synchronous, so a whole reply comes from the revision that the guard checked.

import type { FastifyInstance, FastifyRequest } from 'fastify';
import { LIMITS } from '../../../base/limits.js';
import { isRecord, texts } from '../../../base/shape.js';
import { namesOf } from '../../../system-api/naming.js';
import { groupOf } from '../../../system-api/resolve-names.js';
import { createAuditGuard } from '../audit-guard.js';
import type { ServerContext } from '../context.js';
import { HttpError } from '../http-error.js';
import { evaluationProblem, readBatch } from './batch.js';
import { denyWithError, evaluate, type ResolveSubject, serializeReply } from './evaluate.js';
import {
  type BatchRequest,
  type Evaluation,
  type EvaluationResult,
  SCHEMAS,
  type SearchRequest,
  STOPS_AT,
} from './messages.js';
import { BASE_PATH, buildMetadata, METADATA_PATH } from './metadata.js';
import { createResourceMapper } from './resources.js';
import { Searcher } from './search.js';

/** Registers the evaluation, search and metadata endpoints. */
export async function authzenRoutes(app: FastifyInstance, { server }: { server: ServerContext }): Promise<void> {
  const { store, metrics, options } = server;
  const resources = createResourceMapper(store.engine);
  const searches = new Searcher(store.replica, resources);
  const { requireMayAsk, mayAskAboutAll } = createAuditGuard(server);
  // An unknown member is ignored, also one named `__proto__`: no handler merges a body into anything.
  app.addContentTypeParser('application/json', { parseAs: 'string' }, app.getDefaultJsonParser('ignore', 'ignore'));
  app.setReplySerializer(serializeReply);

  function post<Body>(name: string, handle: (body: Body, request: FastifyRequest) => unknown): void {
    const url = `${BASE_PATH}/${name}`;
    const body = SCHEMAS[url]?.accepted ?? SCHEMAS[url]?.body;
    app.post(url, { schema: { body } }, (request) => handle(request.body as Body, request));
  }

  function counted(answer: EvaluationResult): EvaluationResult {
    metrics.countDecision(answer.decision);
    return answer;
  }

  /** A subject's groups are trusted only from a caller who may ask about anyone. Others could probe any group. */
  function subjectResolver(request: FastifyRequest): ResolveSubject {
    let isTrusted: boolean | undefined;
    return ({ id: typed, properties }) => {
      const names = namesOf(store.engine);
      const id = names.subjectOf(typed);
      const groups = isRecord(properties) ? properties.groups : undefined;
      if (groups !== undefined) isTrusted ??= mayAskAboutAll(request);
      if (groups !== undefined && isTrusted) {
        // Groups that are no list of strings are passed on as they are, and `evaluate` refuses them.
        const given = groups as string[];
        return { id, groups: texts.accepts(groups) ? given.map((group) => groupOf(names, group)) : given };
      }
      // Single sign-on may have described the caller.
      const caller = options.authenticate && request.caller;
      return caller && id === caller.subject ? caller.authority.as : id;
    };
  }

  function evaluateOne(evaluation: Evaluation, request: FastifyRequest): EvaluationResult {
    requireMayAsk(request, [evaluation.subject.id]);
    return counted(evaluate(store.engine, resources, evaluation, subjectResolver(request)));
  }

  post<Evaluation>('evaluation', evaluateOne);

  post<BatchRequest>('evaluations', (batch, request) => {
    const { evaluations = [] } = batch;
    if (evaluations.length === 0) {
      const problem = evaluationProblem({ ...batch });
      if (problem !== undefined) throw new HttpError(400, problem);
      return evaluateOne(batch as Evaluation, request);
    }
    if (evaluations.length > LIMITS.batch) {
      throw new HttpError(
        400,
        `a batch has at most ${LIMITS.batch} evaluations, and this one has ${evaluations.length}`,
      );
    }
    const items = readBatch(batch);
    const subjectIds = items.flatMap(({ subjectId }) => subjectId ?? []);
    requireMayAsk(request, subjectIds);
    const stop = STOPS_AT[batch.options?.evaluations_semantic ?? 'execute_all'];
    const resolveSubject = subjectResolver(request);
    const answers: EvaluationResult[] = [];
    for (const item of items) {
      const answer =
        'problem' in item
          ? denyWithError(400, item.problem)
          : evaluate(store.engine, resources, item.evaluation, resolveSubject);
      answers.push(counted(answer));
      if (answer.decision === stop) break;
    }
    return { evaluations: answers };
  });

  post<SearchRequest>('search/subject', (search, request) => {
    requireMayAsk(request);
    return searches.subjects(search, ({ id }) => id);
  });
  post<SearchRequest>('search/resource', (search, request) => {
    requireMayAsk(request, [search.subject.id]);
    return searches.resources(search, subjectResolver(request));
  });
  post<SearchRequest>('search/action', (search, request) => {
    requireMayAsk(request, [search.subject.id]);
    return searches.actions(search, subjectResolver(request));
  });

  app.get(METADATA_PATH, ({ protocol, host }) => buildMetadata(options.publicUrl ?? `${protocol}://${host}`));
}
