import type { AgentEvent } from '../../core/api/agent.ts';
import { MemspanError } from '../../core/errors.ts';
import { Link, type Connection, type ConnectionEvents } from '../../core/websocket/link.ts';
import type { AppEvent } from '../app/backend.ts';
import { useLinkState } from './feature.tsx';

const STORED = 'memspan.session';
const PATIENCE_MILLISECONDS = 60_000;
const NORMAL_CLOSURE = 1000;
const WILL_RECONNECT = 4000;

/** Goes on with this tab's session if the agent still has it, so that a reload loses nothing. */
export async function connect(token: string, emit: (event: AppEvent) => void): Promise<Link> {
  function onEvent(event: AgentEvent): void {
    if (event.type === 'download') download(event.path);
    else if (event.type !== 'received') emit(event);
  }

  async function open(session: string | undefined): Promise<Link> {
    const link = new Link({
      token,
      session,
      dial,
      onEvent,
      patienceMilliseconds: PATIENCE_MILLISECONDS,
      isRepeatable: (method) => /^(?:read|list|describe|close|cancel|dismiss)/.test(method),
      onState(state, error) {
        const wasAway = useLinkState.getState().state === 'reconnecting';
        useLinkState.setState({ state, reason: error?.message });
        if (wasAway && state === 'open') emit({ type: 'reconnected' });
      },
    });
    await link.call('follow', {});
    sessionStorage.setItem(STORED, link.session!);
    return link;
  }

  const earlier = sessionStorage.getItem(STORED);
  return earlier ? open(earlier).catch(() => open(undefined)) : open(undefined);
}

function dial(protocols: string[], { onFrame, onEnd }: ConnectionEvents): Connection {
  const socket = new WebSocket(location.origin.replace(/^http/, 'ws'), protocols);
  socket.binaryType = 'arraybuffer';
  socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) =>
    onFrame(typeof data === 'string' ? data : new Uint8Array(data));
  socket.onclose = () => onEnd(new MemspanError('connection', 'Check that the agent still runs.'));
  return {
    send: (frame) => socket.send(frame as string | Uint8Array<ArrayBuffer>),
    close: (endsSession) => socket.close(endsSession ? NORMAL_CLOSURE : WILL_RECONNECT),
  };
}

function download(path: string): void {
  Object.assign(document.createElement('a'), { href: path, download: '' }).click();
}
