/** The kinds of SOURCE, and the one parser that tells them apart. The engine has an opener for each. */
import { PATTERN_KINDS } from './patterns.ts';

export interface SourceKind {
  /** A SOURCE of this kind is `SCHEME:REST`, in either letter case. */
  readonly schemes: readonly string[];
  /** Its line in `--help`. */
  readonly help: readonly [syntax: string, meaning: string];
  /** What REST is, if it names something on disk. A library's is followed by `#SYMBOL`. */
  readonly path: 'file' | 'library' | 'none';
  /** An agent opens it for a client only if it was named when the agent started. */
  readonly privileged: boolean;
  /** Opening it runs code that it names. */
  readonly runsCode: boolean;
  /** It needs this process's descriptors or environment, so another window cannot open it. */
  readonly tiedToProcess: boolean;
  /** An agent reads it, and decodes it on its own side. */
  readonly remote: boolean;
}

const ORDINARY = { path: 'none', runsCode: false, tiedToProcess: false, remote: false } as const;

export const SOURCE_KINDS = {
  file: {
    ...ORDINARY,
    schemes: [],
    help: ['PATH', 'a file or a disk; a dump is told by its content'],
    privileged: false,
    path: 'file',
  },
  stdin: {
    ...ORDINARY,
    schemes: [],
    help: ['-', 'standard input'],
    privileged: false,
    tiedToProcess: true,
  },
  pattern: {
    ...ORDINARY,
    schemes: ['pattern'],
    help: ['pattern:KIND:SIZE', `a new buffer: ${PATTERN_KINDS.join(', ')}`],
    privileged: false,
  },
  process: {
    ...ORDINARY,
    schemes: ['pid'],
    help: ['pid:N, pid:NAME', 'a live process, read-only'],
    privileged: true,
  },
  sharedMemory: {
    ...ORDINARY,
    schemes: ['shm'],
    help: ['shm:NAME', 'named shared memory'],
    privileged: true,
  },
  library: {
    ...ORDINARY,
    schemes: ['lib'],
    help: ['lib:PATH#SYMBOL', 'the buffer that void *SYMBOL(size_t *size) returns'],
    privileged: true,
    path: 'library',
    runsCode: true,
  },
  agent: {
    ...ORDINARY,
    schemes: ['ws', 'wss'],
    help: ['ws://HOST:PORT/ID', 'a source on an agent, also wss://; the token is in MEMSPAN_TOKEN'],
    privileged: true,
    tiedToProcess: true,
    remote: true,
  },
} as const satisfies Record<string, SourceKind>;

export type SourceKindName = keyof typeof SOURCE_KINDS;

export interface ParsedSpec extends SourceKind {
  readonly kind: SourceKindName;
  /** The scheme in lower case with its colon, or nothing. */
  readonly prefix: string;
  readonly rest: string;
}

/** Whatever has no known scheme is a path, such as `C:\frame.raw`. */
export function parseSpec(spec: string): ParsedSpec {
  for (const [kind, row] of Object.entries<SourceKind>(SOURCE_KINDS)) {
    for (const prefix of row.schemes.map((scheme) => `${scheme}:`)) {
      if (spec.slice(0, prefix.length).toLowerCase() !== prefix) continue;
      return { ...row, kind: kind as SourceKindName, prefix, rest: spec.slice(prefix.length) };
    }
  }
  const kind = spec === '-' ? 'stdin' : 'file';
  return { ...SOURCE_KINDS[kind], kind, prefix: '', rest: spec };
}

/** A SOURCE as it may be shown: an agent's address can hold the token. */
export function withoutToken(spec: string): string {
  return parseSpec(spec).remote ? spec.replace(/([?&#]token=)[^&#]*/g, '$1…') : spec;
}
