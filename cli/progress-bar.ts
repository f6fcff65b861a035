import { describeProgress, type JobControl, type Progress } from '../core/progress.ts';
import { formatSize } from '../core/units.ts';
import { tell } from './output.ts';
import { isDecorated, isTerminal, painter, writeToTerminal } from './terminal.ts';

const BAR_CELLS = 20;
const CLEAR_LINE = '\r\x1b[K';

/**
 * Runs `work` with a one-line bar on a terminal's standard error, and wipes it however that ends.
 * Where there is no bar to show the size to be written, `announceSize` says it in a line.
 * `pauses` tells that a process is held until the writing is done.
 */
export async function withProgressBar<T>(
  work: (onProgress: JobControl['onProgress']) => Promise<T>,
  { announceSize = false, pauses = false } = {},
): Promise<T> {
  // On Windows a write to the console can block for ever, as while text is selected.
  if (pauses && process.platform === 'win32' && isTerminal('stderr')) {
    await tell('Saving while the process is paused…');
    return work(undefined);
  }
  if (!isDecorated('stderr')) return announceSize ? withSizeAnnounced(work) : work(undefined);
  const paint = painter('stderr');
  let drawing: Promise<void> | undefined;

  function draw(progress: Progress): void {
    if (drawing) return;
    const { done, total, stalledSeconds } = progress;
    // A line that wraps cannot be drawn over.
    const room = (process.stderr.columns || 80) - 1;
    const text = describeProgress(progress).slice(0, room);
    const cells = Math.min(BAR_CELLS, room - text.length - 1);
    let bar = '';
    if (total && cells > 0) {
      const full = Math.min(cells, Math.floor((done / total) * cells));
      const colour = stalledSeconds === undefined ? 'cyan' : 'yellow';
      bar = `${paint(colour, '█'.repeat(full))}${paint('dim', '░'.repeat(cells - full))} `;
    }
    drawing = writeToTerminal(CLEAR_LINE + bar + text).finally(() => (drawing = undefined));
  }

  try {
    return await work(draw);
  } finally {
    await drawing;
    await writeToTerminal(CLEAR_LINE);
  }
}

async function withSizeAnnounced<T>(
  work: (onProgress: JobControl['onProgress']) => Promise<T>,
): Promise<T> {
  let announced: Promise<void> | undefined;
  try {
    return await work(({ stage, total }) => {
      if (stage !== 'writing' || total === undefined) return;
      const line = `Saving ${formatSize(total)}…`;
      announced ??= isTerminal('stderr') ? writeToTerminal(`${line}\n`) : tell(line);
    });
  } finally {
    await announced;
  }
}
