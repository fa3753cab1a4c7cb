import formbody from '@fastify/formbody';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { type Endpoint, formatEndpoint, PROXMOX_BASE_PATH } from '../../api-spec/api-spec.js';
import { packagedSpec } from '../../api-spec/packaged.js';
import { type Context, type Model, UNAUTHENTICATED } from '../../core/index.js';
import { RequestError } from '../../guards/pipeline/request-error.js';
import { isProxmox } from '../../systems/proxmox/model.js';
import { ROOT } from '../../systems/proxmox/rules.js';
import type { Protocol, ServerContext } from '../server/context.js';
import { HttpError } from '../server/http-error.js';
import { PasswordChecker } from '../server/sign-in/passwords.js';
import { type IssuedTicket, issueTicket } from '../server/sign-in/tickets.js';
import { badParameters, forbidden } from '../verbs/errors.js';
import { type Operation, type RawValues, runRead } from '../verbs/operation.js';
import { type Parameters, readValues } from '../verbs/parameters.js';
import { runWrite } from '../verbs/run-write.js';
import { createCaller } from './caller.js';
import { collectParameters } from './collect-parameters.js';
import { notImplemented } from './not-implemented.js';
import { CONFIRMATION, OPERATIONS, SIGN_IN, SIGN_IN_PARAMETERS } from './operations.js';
import { sendData, sendProxmoxFailure } from './replies.js';

/** Proxmox's access API, below `/api2/json`. */
export const accessApi: Protocol = {
  basePath: PROXMOX_BASE_PATH,
  endpointsFor,
  parametersOf,
  routes,
  sendFailure: sendProxmoxFailure,
};

/** The endpoints' checks name Proxmox's privileges, so any other model gets only the endpoint for signing in. */
function endpointsFor(model: Model): Endpoint[] {
  return packagedSpec('proxmox-access')
    .endpoints.filter((endpoint) => isProxmox(model) || formatEndpoint(endpoint) === SIGN_IN)
    .map((endpoint) => ({ ...endpoint, path: PROXMOX_BASE_PATH + endpoint.path }));
}

function parametersOf(endpoint: Endpoint): Parameters | undefined {
  return operationName(endpoint) === SIGN_IN ? SIGN_IN_PARAMETERS : OPERATIONS[operationName(endpoint)]?.parameters;
}

async function routes(app: FastifyInstance, { server }: { server: ServerContext }): Promise<void> {
  await app.register(formbody);
  acceptEmptyJson(app);
  const passwords = new PasswordChecker(server.store);
  for (const endpoint of server.endpoints) {
    const parameters = parametersOf(endpoint);
    if (!parameters) continue;
    const operation = OPERATIONS[operationName(endpoint)];
    app.route({
      method: endpoint.method,
      url: endpoint.path.replace(/\{(\w+)\}/g, ':$1'),
      // The guard and the handler then read the same values, wherever in the request they were.
      preValidation: async (request) => {
        request.body = request.query = collectParameters(request, parameters);
      },
      handler: async (request, reply) => {
        const result = operation
          ? run(server, passwords, endpoint, operation, request)
          : signIn(server, passwords, request);
        return sendData(reply, await result);
      },
    });
  }
  await app.register(async (scope) => scope.setNotFoundHandler(notImplemented), { prefix: PROXMOX_BASE_PATH });
}

function operationName({ method, path }: Endpoint): string {
  return formatEndpoint({ method, path: path.replace(PROXMOX_BASE_PATH, '') });
}

async function run(
  server: ServerContext,
  passwords: PasswordChecker,
  endpoint: Endpoint,
  operation: Operation,
  request: FastifyRequest,
): Promise<unknown> {
  const { store, authenticator } = server;
  const given = request.query as RawValues;
  // No subject has the empty name, so on an open endpoint an anonymous caller holds nothing.
  const { subject = '', authority } = request.caller;
  const caller = createCaller(store.engine, { subject, as: authority.as, context: requestContext(server, request) });
  const authorize = (): void => {
    const who = authenticator.isCredentialCurrent(request, subject) ? caller.as : undefined;
    const decision = store.engine.authorize(who, endpoint.permissions, given, caller.context);
    if (!decision.allowed) throw new RequestError(decision);
  };
  if (!operation.writes)
    return runRead(operation, given, { engine: store.engine, caller, pristine: store.replica.pristine });

  if (CONFIRMATION in operation.parameters) await confirm(passwords, subject, given[CONFIRMATION], request.ip);
  const requireWanted = (): void => {
    if (request.socket.destroyed) throw new HttpError(408, 'the client left before its write began');
  };
  const { result, warnings } = await runWrite(operation, given, store, { caller, authorize, requireWanted });
  for (const warning of warnings) request.log.warn({ reqId: request.id }, warning);
  return result;
}

/** A ticket alone must not set a password, or whoever steals one would keep the account. */
async function confirm(
  passwords: PasswordChecker,
  user: string,
  password: string | undefined,
  ip: string,
): Promise<void> {
  if (password === undefined) {
    if (user !== ROOT) throw badParameters({ name: CONFIRMATION, problem: 'give your own password to confirm' });
  } else if (!(await passwords.verify(user, password, ip))) {
    throw forbidden('Permission check failed (the confirmation password is wrong)');
  }
}

/** The request's facts. The guard gathers none while there is no policy, but one may be added before a write has its lock. */
function requestContext({ options }: ServerContext, request: FastifyRequest): Context {
  return { time: Date.now(), ip: request.ip, mfa: options.mfa?.(request) };
}

async function signIn(
  { store, metrics }: ServerContext,
  passwords: PasswordChecker,
  request: FastifyRequest,
): Promise<IssuedTicket> {
  const { replica } = store;
  const given = request.query as RawValues;
  const { username, password, realm } = await readValues(SIGN_IN_PARAMETERS, given, replica.view.catalog);
  const user = realm && !username.endsWith(`@${realm}`) ? `${username}@${realm}` : username;
  const admitted = await passwords.maySignIn(user, password, request.ip);
  metrics.countSignIn(admitted);
  // An unknown name is not logged: it may be a password that was typed into the wrong field.
  request.log.info({ reqId: request.id, user: replica.view.users.has(user) ? user : undefined, admitted }, 'sign-in');
  if (!admitted) throw new RequestError(UNAUTHENTICATED);
  return issueTicket(replica, user);
}

/** Some clients declare JSON on every request, also on one without a body. */
function acceptEmptyJson(app: FastifyInstance): void {
  const parse = app.getDefaultJsonParser('error', 'error');
  app.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, body, done) =>
    body === '' ? done(null, {}) : parse(request, body, done),
  );
}
