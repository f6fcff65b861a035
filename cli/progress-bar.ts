import { describeProgress, type JobControl, type Progress } from '../core/progress.ts';
import { formatSize } from '../core/units.ts';
import { interruptSignal } from './interrupt.ts';
import { isDecorated, isTerminal, painter, tell, writeToTerminal } from './output.ts';

const BAR_CELLS = 20;
const CLEAR_LINE = '\r\x1b[K';

/**
 * Runs a job that Ctrl-C cancels, with a one-line bar on a terminal's standard error, and wipes the
 * bar however that ends. Where there is no bar to show the size to be written, `announceSize` says
 * it in a line.
 * `pauses` tells that a process is held until the writing is done.
 */
export async function runJob<T>(
  work: (control: JobControl) => Promise<T>,
  { announceSize = false, pauses = false } = {},
): Promise<T> {
  const signal = interruptSignal();
  // On Windows a write to the console can block for ever, as while text is selected.
  if (pauses && process.platform === 'win32' && isTerminal('stderr')) {
    await tell('Saving while the process is paused…');
    return work({ signal });
  }
  const hasBar = isDecorated('stderr');
  if (!hasBar && !announceSize) return work({ signal });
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

  function announce({ stage, total }: Progress): void {
    if (stage !== 'writing' || total === undefined) return;
    const line = `Saving ${formatSize(total)}…`;
    drawing ??= isTerminal('stderr') ? writeToTerminal(`${line}\n`) : tell(line);
  }

  try {
    return await work({ signal, onProgress: hasBar ? draw : announce });
  } finally {
    await drawing;
    if (hasBar) await writeToTerminal(CLEAR_LINE);
  }
}
