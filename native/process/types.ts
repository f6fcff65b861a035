import type { ImageDetails } from '../../core/formats/details.ts';
import type { ProcessDumpFormat } from '../../core/formats/table.ts';
import type { Piece } from '../../core/memory/patch.ts';
import type { ByteStream } from '../../core/memory/stream.ts';
import type { DumpEstimate, ProcessInfo } from '../../core/sources/process.ts';
import type { NativeSource } from '../sources/native-source.ts';

/** All that memspan asks of a system about other programs' memory. None of it writes there. */
export interface ProcessOs {
  /** In any order, without kernel threads and processes that have ended. */
  list(): Promise<ProcessInfo[]>;
  /** Fails with `process-gone` or `permission-denied`, each with its remedy. */
  open(pid: number): Promise<LiveProcess>;
  /** Read-only, from address 0. Fails with `not-found` or `permission-denied`. */
  openSharedMemory(name: string): Promise<NativeSource>;
}

/**
 * One process, with its regions as they were when it was opened. It never stands for another that
 * got the same pid: once the process has ended, all but `close` fails with `process-gone`, so a
 * read must check that it was still alive afterwards.
 */
export interface LiveProcess extends NativeSource {
  readonly pid: number;
  readonly name: string;
  readonly details: ImageDetails;
  readonly dumpFormat: ProcessDumpFormat;
  /** The same process with its regions taken afresh. The two are closed separately. */
  reopen(): Promise<LiveProcess>;
  /** Holds every thread. If we die they run on, and a process that was stopped stays stopped. */
  pause(signal: AbortSignal | undefined): Promise<Pause>;
  estimateDump(patches?: readonly Piece[]): Promise<DumpEstimate>;
  /** The whole process as it is now, whatever `regions` says. */
  dump(options: DumpOptions): Promise<ProcessDump>;
}

export interface Pause {
  /** Throws if the threads have been let go. If it returns, all reads so far saw a stopped process. */
  check(): void;
  /** For how long the threads were held, once they have been let go. */
  readonly seconds: number | undefined;
  /** Never fails, and does nothing the second time. */
  resume(): Promise<void>;
}

export interface DumpOptions {
  /** Hold every thread until the memory has been copied, and no longer. */
  pause?: boolean;
  /** The byte that stands for memory freed during the copy, in a minidump, which cannot mark gaps. */
  fill?: number;
  /** Laid over the memory in the dump. The process is not changed. */
  patches?: readonly Piece[];
  signal?: AbortSignal;
}

export interface ProcessDump {
  /** The file's bytes. Its `gaps` are the memory that the dump does not hold. */
  readonly stream: ByteStream;
  /** Whole sentences. The engine adds the one on whether the process was paused. */
  readonly notes: readonly string[];
  /** If one was asked for. `release` ends it. */
  readonly pause?: Pause;
  /** Called after the last byte has been read, and again however the save ends. Never fails. */
  release(): Promise<void>;
}
