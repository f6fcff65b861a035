import './no-eval.ts';
import './ui/theme.css';
import './ui/ui.css';
import { createRoot } from 'react-dom/client';
import type { Bridge } from '../core/api/host.ts';
import { remote, type Backend, type Host } from './app/backend.ts';
import { App } from './shell/app.tsx';
import { start } from './shell/start.ts';
import { Button } from './ui/button.tsx';
import { Dialogs } from './ui/dialog.tsx';
import { ErrorState, Loading } from './ui/states.tsx';

declare global {
  interface Window {
    memspan?: Bridge;
  }
}

function desktopBackend(bridge: Bridge): Backend {
  const host: Host = remote<Host>(bridge.call, {
    reveal: { label: 'Show in folder', run: (destination) => host.showInFolder!({ destination }) },
    specOf: async (file) => bridge.pathOf(file) || undefined,
    schemes: ['pid', 'shm', 'lib', 'ws'],
  });
  return { transport: bridge, host };
}

const root = createRoot(document.getElementById('root')!);

async function connect(): Promise<Backend> {
  if (window.memspan) return desktopBackend(window.memspan);
  root.render(
    <>
      <Loading>Connecting…</Loading>
      <Dialogs />
    </>,
  );
  return (await import('./browser/backend.tsx')).browserBackend();
}

connect()
  .then(start)
  .then(
    () => root.render(<App />),
    (error: unknown) =>
      root.render(
        <ErrorState title="memspan could not start" error={error}>
          <Button onClick={() => location.reload()}>Try again</Button>
        </ErrorState>,
      ),
  );
