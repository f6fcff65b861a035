import { compileExpression, expressionScanner } from '../../core/search/expression.ts';
import { MatchLog, type LoggedMatches } from '../../core/search/matches.ts';
import { patternScanner } from '../../core/search/pattern-scanner.ts';
import { compilePattern } from '../../core/search/pattern.ts';
import type { Query } from '../../core/search/query.ts';
import { Runs, type Block, type Report, type Scanner } from '../../core/search/runs.ts';
import type { ScanMemory } from '../../core/search/prefilter.ts';
import { filteringSink, stringScanner } from '../../core/search/strings.ts';

export interface FinderSetUp {
  readonly query: Query;
  /** The shared memory that holds every block. */
  readonly memory: ScanMemory;
  /** It stops looking at this many matches. */
  readonly limit: number;
}

export interface Finder {
  /** Takes blocks in address order, then null. Answers each with the matches it settles. */
  find(block: Block | null): LoggedMatches;
  /** For a pattern, the last bytes seen, which another finder needs in order to take over. */
  tail(): Block;
}

export function createFinder({ query, memory, limit }: FinderSetUp): Finder {
  const align = ('align' in query && query.align) || 1;
  const log = new MatchLog();
  let count = 0;
  const runs: Runs = new Runs(
    scannerFor(query, memory, (position, size) => {
      const isAligned = align === 1 || (runs.address + BigInt(position)) % BigInt(align) === 0n;
      if (count < limit && isAligned) {
        log.add(runs.address, position, size);
        count++;
      }
      return count < limit;
    }),
  );
  return {
    find(block) {
      if (count < limit && block) runs.add(block);
      else if (count < limit) runs.end();
      return log.take();
    },
    tail: () => runs.tail,
  };
}

function scannerFor(query: Query, memory: ScanMemory, report: Report): Scanner {
  if (query.kind === 'strings') {
    return stringScanner(query, filteringSink(query.filter ?? '', report));
  }
  if (query.kind === 'regex') return expressionScanner(compileExpression(query), decode, report);
  return patternScanner(compilePattern(query), memory, report);
}

function decode(units: Uint8Array | Uint16Array): string {
  const bytes = Buffer.from(units.buffer, units.byteOffset, units.byteLength);
  return bytes.toString(units instanceof Uint8Array ? 'latin1' : 'utf16le');
}
