import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { MemspanError } from '../../core/errors.ts';
import {
  CHOICE_NAMES,
  hexTextOptionsOf,
  type HexTextOptions,
} from '../../core/formats/hex-text-options.ts';
import { SOURCE_FORMATS, type FormatOptions } from '../../core/formats/table.ts';
import { rangeBetween, type Range } from '../../core/memory/range.ts';
import { resolveRange } from '../../core/memory/source.ts';
import {
  AVOID_GAPS,
  FILL_GAPS,
  rangeStream,
  readFully,
  type ByteStream,
} from '../../core/memory/stream.ts';
import { minBigInt, parseNumber } from '../../core/numbers.ts';
import { advised } from '../../core/remedy.ts';
import { formatExactSize, KiB } from '../../core/units.ts';
import { assertUnchanged, type Source } from '../../engine/facade.ts';
import type { AgentContext } from '../context.ts';
import { parameters, type Exchange } from './exchange.ts';
import { HttpError } from './respond.ts';

const PIECE = 256 * KiB;

/** Answers GET and HEAD. `Range` counts from the start of what the query selects. */
export async function sendBytes(
  { context, request, response, query }: Exchange,
  open: (format: FormatOptions) => Promise<Source>,
): Promise<void> {
  const given = parameters(query, ['at', 'size', 'region', 'fill', 'as', ...CHOICE_NAMES]);
  const [at, size, fill] = [given.at, given.size, given.fill].map((text) =>
    text === undefined ? undefined : parseNumber(text),
  );
  const as = SOURCE_FORMATS.find((format) => format === given.as?.toLowerCase());
  if ((fill ?? 0n) > 255n) throw new MemspanError('invalid-argument', '"fill" must be a byte.');
  if (given.as && !as) {
    throw new MemspanError('invalid-argument', `"as" must be one of ${SOURCE_FORMATS.join(', ')}.`);
  }
  // Opening checks the values.
  const source = await open({ as, ...hexTextOptionsOf(given as HexTextOptions) });
  try {
    const whole = resolveRange(source.regions, { at, size, region: given.region });
    // We give no validator, so no If-Range can match.
    const part = request.headers['if-range']
      ? undefined
      : partOf(whole.size, request.headers.range);
    const range = part ? { address: whole.address + part.address, size: part.size } : whole;
    const byte = fill === undefined ? undefined : Number(fill);
    const stream = rangeStream(source, range, byte, advised('', AVOID_GAPS, FILL_GAPS));
    await sendStream(context, response, stream, {
      status: part ? 206 : 200,
      headers: {
        'Accept-Ranges': 'bytes',
        ...warningsHeader(source),
        ...(part && {
          'Content-Range': `bytes ${part.address}-${part.address + part.size - 1n}/${whole.size}`,
        }),
      },
      beforeLast: () => assertUnchanged(source),
    });
  } finally {
    await source.close();
  }
}

/** The body is bare bytes, so what had to be assumed of the source goes in a header. */
function warningsHeader(source: Source): Record<string, string> {
  const text = source
    .describe()
    .warnings.join(' ')
    .replace(/[^ -~]/g, '?');
  return text === '' ? {} : { 'Memspan-Warnings': text };
}

/** Undefined for a header that HTTP lets us pass over: none, a malformed one, several ranges. */
function partOf(size: bigint, header = ''): Range | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(header) ?? [];
  if ((!first && !last) || (first && last && BigInt(last) < BigInt(first))) return undefined;
  const start = first ? BigInt(first) : size - minBigInt(BigInt(last!), size);
  const end = first && last ? minBigInt(BigInt(last) + 1n, size) : size;
  if (start < end) return rangeBetween(start, end);
  throw new HttpError(416, 'out-of-range', `The Range is past the ${formatExactSize(size)}.`, {
    'Content-Range': `bytes */${size}`,
  });
}

interface Delivery {
  status: number;
  headers: Record<string, string>;
  /** Told the size of each piece before it goes. */
  onPiece?(size: number): void;
  /** Rejects to keep the last piece back, so that the client cannot take the body for whole. */
  beforeLast(): Promise<void>;
}

/** A failure in the first piece can still be answered with a status; a later one cuts the body. */
export async function sendStream(
  { metrics, settings, inFlight }: AgentContext,
  response: ServerResponse,
  stream: ByteStream,
  { status, headers, onPiece, beforeLast }: Delivery,
): Promise<void> {
  let done = 0;
  let ended = response.req.method === 'HEAD';
  async function nextPiece(): Promise<Uint8Array> {
    const buffer = Buffer.allocUnsafeSlow(PIECE);
    const piece = buffer.subarray(0, await readFully(stream, buffer));
    onPiece?.(piece.length);
    metrics.sentBytes.inc(piece.length);
    ended = piece.length < PIECE || (done += piece.length) === stream.size;
    if (ended) await beforeLast();
    return piece;
  }
  const first = ended ? undefined : await nextPiece();
  async function* pieces(): AsyncGenerator<Uint8Array> {
    if (first) yield first;
    while (!ended) yield await nextPiece();
  }
  response.writeHead(status, {
    ...headers,
    'Content-Type': 'application/octet-stream',
    ...(stream.size !== undefined && { 'Content-Length': stream.size }),
  });
  response.setTimeout(settings.idleSeconds * 1000, () => response.destroy());
  await pipeline(pieces(), response, { signal: inFlight.aborted }).catch((error: unknown) => {
    if (error instanceof MemspanError) throw error;
    throw new MemspanError('connection', 'The client did not take all of the bytes.');
  });
}
