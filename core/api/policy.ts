import { MemspanError } from '../errors.ts';

type Handler = (args: never) => Promise<unknown>;

/** A function checks the call, and then passes it on with `next` or answers it itself. */
type Rule<Scope, Method extends Handler> =
  | 'allow'
  | 'refuse'
  | ((scope: Scope, args: Parameters<Method>[0], next: Method) => ReturnType<Method>);

/** What an untrusted caller may do with each method. A method with no rule does not compile. */
export type Policy<Scope, Api extends Record<keyof Api, Handler>> = {
  readonly [Name in keyof Api]: Rule<Scope, Api[Name]>;
};

/** `api` behind a policy. `server` names it in a refusal. */
export function guard<Scope, Api extends Record<keyof Api, Handler>>(
  server: string,
  api: Api,
  policy: Policy<Scope, Api>,
  scope: Scope,
): Api {
  const guarded = Object.entries<Handler>(api).map(([name, next]) => {
    const rule = (policy[name as keyof Api] ?? 'refuse') as Rule<Scope, Handler>;
    const handler: Handler = async (args) => {
      if (rule === 'allow') return next(args);
      if (rule !== 'refuse') return rule(scope, args, next);
      throw new MemspanError('permission-denied', `${server} does not offer ${name}.`);
    };
    return [name, handler];
  });
  return Object.fromEntries(guarded) as Api;
}
