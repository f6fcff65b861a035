import { MemspanError, type ErrorCode } from '../../core/errors.ts';
import { remedy } from '../../core/remedy.ts';
import { formatCount, formatExactSize } from '../../core/units.ts';
import type { FileStatus } from '../../native/os/types.ts';

const ADVICE: Partial<Record<ErrorCode, string>> = {
  'disk-full': 'Make room, or choose another disk.',
  'size-limit':
    process.platform === 'win32'
      ? 'Choose a disk that takes larger files.'
      : 'Raise the file-size limit (ulimit -f), or choose a disk that takes larger files.',
  'permission-denied': 'Choose a place that you may write to.',
  'not-found': 'Check the path, or create the folder.',
  'broken-pipe': 'The program that was reading it has stopped.',
  'no-progress': 'Check the device, then save again.',
  'no-resources': 'Close other programs, then save again.',
  'source-changed': 'Save again when nothing is writing to the source.',
  io: 'Check the disk, then save again.',
};

const RESUME = remedy('resume the save ({resume}) to go on from there', { resume: true });
const IN_USE = 'Close the program that has it open.';

/** What is on disk after a failure. */
export interface DiskState {
  /** Whole sentences. */
  state: string;
  /** More may have got out than was counted. */
  uncertain?: boolean;
  /** The partial file, if it was kept. */
  partial?: string;
  /** Replaces the advice that goes with the error's code. */
  remedy?: string;
}

export function untouched(existing: FileStatus | undefined): string {
  return existing ? 'The old file is unchanged.' : 'The file was not created.';
}

/** Says what happened, how many bytes got out, what is on disk now, and what to do. */
export function saveFailure(
  cause: unknown,
  output: string,
  progress: { bytesOut: number; total: number | undefined },
  onDisk?: DiskState,
  setAside?: string,
): MemspanError {
  const error = MemspanError.from(cause);
  const { bytesOut, total } = progress;
  const name = output === '-' ? 'standard output' : output;
  const reason = error.message.endsWith('.') ? error.message : `${error.message}.`;
  const count =
    total === undefined
      ? formatExactSize(bytesOut)
      : `${formatCount(bytesOut)} of ${formatExactSize(total)}`;
  const advice = error.code === 'busy' && error.systemCode ? IN_USE : ADVICE[error.code];
  const canResume = onDisk?.partial !== undefined && !onDisk.remedy;
  const remedies = [...(error.remedies ?? []), ...(canResume ? [RESUME] : [])];
  const sentences = [
    error.code === 'cancelled'
      ? `The save to ${name} was cancelled.`
      : `Cannot save to ${name}: ${reason}`,
    bytesOut > 0 || onDisk?.uncertain ? `${count} got out.` : 'Nothing was written.',
    onDisk?.state,
    setAside && `The bytes of the save before it are in ${setAside}.`,
    onDisk?.remedy ?? advice,
  ];
  const message = sentences.filter(Boolean).join(' ');
  return error.with({ message, remedies, bytesWritten: bytesOut, partial: onDisk?.partial });
}
