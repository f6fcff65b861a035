import { isIP } from 'node:net';
import { z } from 'zod';
import { MemspanError } from '../../core/errors.ts';
import { parseNumber } from '../../core/numbers.ts';
import { formatRoundedSize, GiB, KiB, MiB } from '../../core/units.ts';
import { peerList } from '../addresses.ts';
import { DEFAULT_PORT, FRAMINGS, LOG_LEVELS } from './names.ts';

export const CONFIG_VERSION = 1;

const DAY_SECONDS = 86_400;

/** A count of bytes: a number, or text such as `64M`. */
function size(least: number): z.ZodType<number, number | string> {
  return z
    .union([z.int(), z.string()], 'Expected a size, such as 4096 or "64M"')
    .transform((given, context) => {
      try {
        const value = Number(parseNumber(String(given)));
        if (value >= least && Number.isSafeInteger(value)) return value;
        context.addIssue(`Expected a size from ${formatRoundedSize(least)} to 8 PiB`);
      } catch (error) {
        context.addIssue(MemspanError.from(error).message);
      }
      return z.NEVER;
    });
}

const path = z.string().min(1);
const word = z.string().trim().toLowerCase();
const port = z.int().min(0).max(65_535);

const host = word
  .transform((text) => text.replace(/^\[(.*)\]$/, '$1'))
  .refine((text) => text === 'localhost' || isIP(text), 'Expected an IP address or "localhost"');

const origin = word
  .refine(
    (text) => /^https?:\/\/[^/*]+\/?$/.test(text) && URL.canParse(text),
    'Expected an origin, such as "https://dashboard.example"',
  )
  .transform((text) => new URL(text).origin);

const peer = word.refine(
  (text) => peerList([text]) !== undefined,
  'Expected an IP address or a subnet, such as "192.0.2.0/24"',
);

/** `type` chooses an object's schema, so its letter case is normalised before the check. */
function typed<Schema extends z.ZodType>(schema: Schema): z.ZodType<z.output<Schema>> {
  const tidy = z.looseObject({ type: word });
  return z.preprocess((given) => tidy.safeParse(given).data ?? given, schema);
}

const tls = z.strictObject({ type: z.literal('tls'), cert: path, key: path });

const filter = z.discriminatedUnion('type', [
  tls,
  z.strictObject({ type: z.literal('gunzip') }),
  z.strictObject({ type: z.literal('rate-limit'), bytesPerSecond: size(1) }),
]);

const listening = {
  host: host.default('localhost'),
  family: z.literal([4, 6]).optional(),
  noDelay: z.boolean().default(true),
  backlog: z.int().min(1).max(65_535).default(511),
  logLevel: word.pipe(z.enum(LOG_LEVELS)).default('info'),
};

const endpoint = z
  .discriminatedUnion('type', [
    z.strictObject({
      type: z.literal('http'),
      ...listening,
      port: port.default(DEFAULT_PORT),
      filters: z.array(typed(tls)).max(1).default([]),
      origins: z.array(origin).default([]),
      hostNames: z.array(word.min(1)).default([]),
    }),
    z.strictObject({
      type: z.literal('receive'),
      ...listening,
      port,
      filters: z
        .array(typed(filter))
        .refine(
          (chain) => chain.findLastIndex(({ type }) => type === 'tls') <= 0,
          'Only the first filter can be "tls"',
        )
        .default([]),
      framing: word.pipe(z.enum(FRAMINGS)).default('close'),
      peers: z.array(peer).default([]),
    }),
  ])
  .refine((given) => !given.family || [0, given.family].includes(isIP(given.host)), {
    path: ['family'],
    error: 'The host is an address of the other family',
  });

export const instanceSchema = z.strictObject({
  sources: z.array(path).default([]),
  root: path.optional(),
  tokenFile: path.optional(),
  insecure: z.boolean().default(false),
  endpoints: z.array(typed(endpoint)).default([]),
  maxConnections: z.int().min(1).default(256),
  maxBufferSize: size(1).default(16 * GiB),
  poolSize: size(256 * KiB).default(64 * MiB),
  idleSeconds: z.number().positive().max(DAY_SECONDS).default(60),
  shutdownSeconds: z.number().min(0).max(DAY_SECONDS).default(30),
});

export const configSchema = z.strictObject({
  version: z.literal(CONFIG_VERSION).default(CONFIG_VERSION),
  instances: z.record(z.string(), instanceSchema),
});

export type Instance = z.output<typeof instanceSchema>;
export type Endpoint = Instance['endpoints'][number];
export type HttpEndpoint = Extract<Endpoint, { type: 'http' }>;
export type ReceiveEndpoint = Extract<Endpoint, { type: 'receive' }>;
export type Filter = z.output<typeof filter>;

/** Checks `given`. `nameOf` says what the user calls the place of each problem. */
export function parseWith<Schema extends z.ZodType>(
  schema: Schema,
  given: unknown,
  nameOf: (path: PropertyKey[]) => string,
): z.output<Schema> {
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.flatMap((issue) =>
    issue.code === 'unrecognized_keys'
      ? issue.keys.map((key) => `${nameOf([...issue.path, key])}: There is no such key.`)
      : `${nameOf(issue.path)}: ${issue.message.replace(/^Invalid (?:input:|discriminator value\.) e/i, 'E').replace(/\.?$/, '.')}`,
  );
  throw new MemspanError('invalid-argument', problems.slice(0, 5).join(' '));
}
