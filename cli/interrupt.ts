import { os } from '../engine/facade.ts';

const STATUS_BY_SIGNAL = { SIGINT: 130, SIGTERM: 143, SIGHUP: 129 } as const;

let interruptedStatus: number | undefined;
let controller: AbortController | undefined;

/** Aborts at Ctrl-C or a request to end, so that the command can clean up. A second one exits. */
export function interruptSignal(): AbortSignal {
  if (controller) return controller.signal;
  controller = new AbortController();
  let firstAt = 0;
  for (const [name, status] of Object.entries(STATUS_BY_SIGNAL)) {
    process.on(name, () => {
      if (interruptedStatus === undefined) {
        interruptedStatus = status;
        firstAt = performance.now();
        controller!.abort();
      } else if (performance.now() - firstAt > 250) {
        // A second signal within this time is the same Ctrl-C, passed on by npm or another parent.
        os.exitNow(status);
      }
    });
  }
  return controller.signal;
}

/** Ends at once if interrupted: a write that is stuck on another thread would hold up a normal exit. */
export function exitIfInterrupted(): void {
  if (interruptedStatus !== undefined) os.exitNow(interruptedStatus);
}
