import Fastify from 'fastify';
import { Engine, proxmox } from 'permtree';
import permtree from 'permtree/fastify';

const engine = new Engine(proxmox);
// @ts-expect-error: a misspelt privilege
export const misspelt = () => engine.can('joe@pve', '/', 'VM.Adit');

const app = Fastify().register(permtree, { engine, authenticate: () => undefined });
app.get('/', { config: { permissions: { user: 'all' } } }, ({ caller }) => caller.subject);
app.inject('/').then(({ statusCode }) => console.log(engine.can('joe@pve', '/', 'VM.Audit'), statusCode));
