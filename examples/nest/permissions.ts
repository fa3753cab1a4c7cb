// permtree in NestJS, on either of its adapters. The Express guard reads only what both kinds of request have.

import { type CanActivate, type ExecutionContext, HttpException, Injectable, SetMetadata } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { Engine, PermtreeError, proxmox } from 'permtree';
import { createGuard, type Guard } from 'permtree/express';

export const engine = new Engine(proxmox);
// A real app reads its session or token here.
const guard = createGuard({ engine, authenticate: (request) => request.headers.from });

export const Permit = (...declaration: Parameters<Guard>): MethodDecorator =>
  SetMetadata(Permit, guard(...declaration));

@Injectable()
export class PermtreeGuard implements CanActivate {
  async canActivate(context: ExecutionContext): Promise<boolean> {
    const middleware: ReturnType<Guard> | undefined = new Reflector().get(Permit, context.getHandler());
    if (!middleware) return false;
    const http = context.switchToHttp();
    const error = await new Promise((next) => middleware(http.getRequest(), http.getResponse(), next));
    if (error instanceof PermtreeError) throw new HttpException(error.message, Reflect.get(error, 'statusCode') ?? 500);
    if (error) throw error;
    return true;
  }
}
