import type { ReactNode } from 'react';
import { create } from 'zustand';
import type { LinkState } from '../../core/websocket/link.ts';
import type { Feature } from '../app/features.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/states.tsx';

/** Stays `open` on the desktop, which has no link. */
export const useLinkState = create<{ state: LinkState; reason?: string }>(() => ({
  state: 'open',
}));

function LinkNotice(): ReactNode {
  const { state, reason } = useLinkState();
  if (state === 'reconnecting') {
    return <Callout tone="warning">The link to the agent dropped. Reconnecting…</Callout>;
  }
  if (state !== 'closed') return null;
  return (
    <Callout tone="error" actions={<Button onClick={() => location.reload()}>Reconnect</Button>}>
      {reason}
    </Callout>
  );
}

export default { Notice: LinkNotice } satisfies Feature;
